// The names that Python sees. core/_native.pyi is their stub.
#define REQUISITE_IMPORTS_NUMPY
#include "python.hpp"
// Python's header comes first.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "base/tuning.hpp"
#include "cells.hpp"
#include "cpds.hpp"
#include "factors.hpp"
#include "plans.hpp"
#include "queries.hpp"
#include "trees.hpp"
#include "unrolled_graph.hpp"

using namespace requisite;
using namespace nb::literals;

template <class Held>
nb::type_slots collectable() {
    static PyType_Slot slots[] = {{Py_tp_traverse, reinterpret_cast<void*>(&Held::traverse)},
                                  {0, nullptr}};
    return nb::type_slots(slots);
}

NB_MODULE(_native, module) {
    check(_import_array());
    nb::set_leak_warnings(false);  // an engine may well be alive when Python exits

    nb::class_<HeldProduct>(module, "Product")
        .def(nb::init<nb::handle, nb::handle, int, int, bool, nb::handle, int>(), "tables"_a,
             "scopes"_a, "kept"_a = 0, "probed"_a = 0, "in_logs"_a = false,
             "columns"_a = nb::tuple(), "optional"_a = 0);

    nb::class_<HeldPlan>(module, "Plan")
        .def(nb::init<nb::handle, int, Index, std::uint64_t, nb::handle>(), "product"_a, "goal"_a,
             "draws"_a = 0, "seed"_a = 0, "pairs"_a = nb::none())
        .def("parts", &HeldPlan::parts, "most_tables"_a = PY_SSIZE_T_MAX)
        .def_prop_ro("operations", &HeldPlan::operations)
        .def_prop_ro("peak_bytes", &HeldPlan::peak_bytes)
        .def("run", &HeldPlan::run, "threads"_a, "check_room"_a);

    nb::class_<HeldCasePlan>(module, "CasePlan")
        .def(nb::init<nb::handle, int, double>(), "product"_a, "goal"_a, "cases"_a)
        .def_prop_ro("operations", &HeldCasePlan::operations)
        .def_prop_ro("peak_bytes", &HeldCasePlan::peak_bytes)
        .def("operations_by_column", &HeldCasePlan::operations_by_column)
        .def("run", &HeldCasePlan::run, "cells"_a, "room"_a, "threads"_a, "check_room"_a);

    nb::class_<HeldCountPlan>(module, "CountPlan")
        .def(nb::init<nb::handle, nb::handle, nb::handle, double, double>(), "product"_a,
             "starts"_a, "examples"_a, "uses"_a, "room"_a)
        .def_prop_ro("is_in_blocks", &HeldCountPlan::is_in_blocks)
        .def_prop_ro("operations", &HeldCountPlan::operations)
        .def("run", &HeldCountPlan::run, "entries"_a, "cells"_a, "weights"_a, "threads"_a,
             "check_room"_a);

    nb::class_<Mirror>(module, "Mirror", collectable<Mirror>())
        .def(nb::init<nb::handle, nb::handle, nb::handle, nb::handle, nb::handle>(), nb::arg(),
             nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
        .def_prop_ro("is_stale", &Mirror::is_stale)
        .def("gather", &gather_product)
        .def("answer", &straight_answer, nb::arg(), nb::arg().none(), nb::arg().none(),
             nb::arg().none(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg());

    nb::class_<HeldWatch>(module, "Watch", collectable<HeldWatch>())
        .def(nb::init<nb::handle>())
        .def("holds", &HeldWatch::holds);

    nb::class_<UnrolledGraph>(module, "UnrolledGraph")
        .def(nb::init<nb::handle, int, nb::handle>())
        .def("gather", &UnrolledGraph::gather);

    nb::class_<FactorMaker>(module, "FactorMaker")
        .def(nb::init<nb::type_object, nb::object, nb::object>())
        .def("joint", &FactorMaker::joint)
        .def("each", &FactorMaker::each);

    module.def("annealed", &annealed_tree);
    module.def("fingerprint", &fingerprint);
    module.def("survey", &surveyed);
    module.def("absorbed", &absorbed);
    module.def("coded_texts", &coded_texts);
    module.def("coded_objects", &coded_objects);

    // For tests.
    nb::class_<Tuning>(module, "Tuning")
        .def_rw("operations_worth_pruning", &Tuning::operations_worth_pruning)
        .def_rw("operations_for_an_effort", &Tuning::operations_for_an_effort)
        .def_rw("operations_worth_vectors", &Tuning::operations_worth_vectors)
        .def_rw("operations_worth_threads", &Tuning::operations_worth_threads)
        .def_rw("operations_of_long_work", &Tuning::operations_of_long_work)
        .def_rw("entries_worth_reusing", &Tuning::entries_worth_reusing)
        .def_rw("smallest_safe_total", &Tuning::smallest_safe_total)
        .def_rw("operations_for_a_lone_table", &Tuning::operations_for_a_lone_table)
        .def_rw("tries_scaling", &Tuning::tries_scaling);
    module.attr("tuning") = nb::cast(&tuning, nb::rv_policy::reference);
    module.def("instruction_sets", &instruction_sets);
    module.def("use_instruction_set", &use_instruction_set);
}
