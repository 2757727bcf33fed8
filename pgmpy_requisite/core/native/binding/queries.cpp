#include "queries.hpp"

#include "factors.hpp"
#include "named_queries.hpp"
#include "python_host.hpp"
#include "run/answers.hpp"

namespace requisite {
namespace {

constexpr Index kMostAxes = 32;  // of an array, in NumPy 1
constexpr int kNoState = -1;

// The first part of the rule for findings: a text or a number that is equal to a state is that
// state.
int equal_state(nb::handle states, nb::handle given) {
    PyObject *value = given.ptr(), **names = PySequence_Fast_ITEMS(states.ptr());
    if (!PyUnicode_Check(value) && !PyLong_Check(value) && !PyArray_IsScalar(value, Integer))
        return kNoState;
    const auto count = int(PyTuple_GET_SIZE(states.ptr()));
    for (int state = 0; state < count; ++state) {
        if (names[state] == value) return state;
    }
    for (int state = 0; state < count; ++state) {
        const int is_equal = PyObject_RichCompareBool(names[state], value, Py_EQ);
        if (is_equal > 0) return state;
        if (is_equal == 0) continue;
        if (!PyErr_ExceptionMatches(PyExc_Exception)) throw nb::python_error();
        PyErr_Clear();
        break;
    }
    return kNoState;
}

bool read_evidence(Mirror& mirror, nb::handle evidence, Query& query, Arena& arena) {
    if (evidence.is_none()) return true;
    if (!PyDict_CheckExact(evidence.ptr())) return false;
    List<Observation> observations(arena, PyDict_GET_SIZE(evidence.ptr()));
    const bool is_plain = for_each_entry(evidence, [&](nb::handle name, nb::handle value) {
        const Node node = mirror.node_named(name);
        const nb::handle states =
            node == Mirror::kNoNode ? nb::handle() : mirror.states_of(node, Mirror::kKnownOnly);
        if (!states.is_valid()) return false;
        observations.push({node, equal_state(states, value)});
        return observations.back().state != kNoState;
    });
    query.observations = observations;
    return is_plain;
}

// Pins the model's arrays only if the work turns out to be long.
class StraightHost final : public PythonHost {
  public:
    struct NeedsRoom {};

    StraightHost(const Mirror& mirror, Span<Node> requisite, double room, nb::list& pins)
        : mirror_(mirror), requisite_(requisite), room_(room), pins_(pins) {}

    void require_room(double bytes) override {
        if (bytes > room_) throw NeedsRoom();
    }

  private:
    void before_letting_go() override { mirror_.pin_tables(requisite_, pins_); }

    const Mirror& mirror_;
    Span<Node> requisite_;
    double room_;
    nb::list& pins_;
};

// Writes the posterior into the arena, or returns nothing.
const double* posterior_of(const Mirror& mirror, const Mirror::Requisite& requisite, double room,
                           double work, int threads, nb::list& pins, Arena& arena) {
    const Product& product = requisite.gathered.product;
    try {
        StraightHost host(mirror, requisite.nodes, room, pins);
        const Plan plan(product, Goal::kJoint, arena, host);
        if (plan.is_impossible() || plan.operations() > work) return nullptr;
        const double entries = entries_of_answers(product, Goal::kJoint);
        host.require_room(plan.peak_bytes());
        double* posterior = arena.take<double>(Index(entries)).items;
        return plan.run(posterior, threads, host) ? posterior : nullptr;
    } catch (StraightHost::NeedsRoom) {
        return nullptr;
    }
}

}  // namespace

nb::object gather_product(Mirror& mirror, nb::handle targets, nb::dict observed, nb::dict weights,
                          nb::list intervened, bool with_evidence) {
    auto held = std::make_unique<HeldProduct>();
    Query query{{}, {}, {}, with_evidence};
    if (!mirror.is_current() ||
        !read_query(mirror, targets, observed, weights, intervened, query, *held)) {
        return nb::none();
    }
    for (const Observation& each : query.observations) {
        if (!mirror.states_of(each.node, Mirror::kAsNeeded).is_valid() &&
            mirror.has_read_states_of(each.node)) {
            return nb::none();
        }
    }
    const std::optional<Mirror::Requisite> requisite =
        mirror.gather(query, Mirror::kAsNeeded, held->arena);
    if (!requisite) return nb::none();
    mirror.pin_tables(requisite->nodes, held->pins);
    return with_names(mirror, std::move(held), requisite->gathered, requisite->nodes);
}

nb::object straight_query(Mirror& mirror, nb::handle variables, nb::handle evidence,
                          nb::handle factors, double room, double work, int threads) {
    ScratchArena arena;
    const Items names(PyList_CheckExact(variables.ptr()) ? nb::borrow(variables)
                                                         : nb::object(nb::make_tuple(variables)));
    Query query{{}, {}, {}, false};
    if (names.size() == 0 || names.size() > kMostAxes || !mirror.is_current() ||
        !read_nodes(mirror, names, query.targets, arena) ||
        !read_evidence(mirror, evidence, query, arena)) {
        return nb::none();
    }
    nb::list pins;
    const std::optional<Mirror::Requisite> requisite =
        mirror.gather(query, Mirror::kKnownOnly, arena);
    const double* posterior =
        requisite ? posterior_of(mirror, *requisite, room, work, threads, pins, arena) : nullptr;
    if (!posterior) return nb::none();

    const nb::object values = new_joint(requisite->gathered.product, arena);
    std::copy_n(posterior, PyArray_SIZE(as_array(values)), data_of(values));
    const nb::object states = owned(PyTuple_New(names.size()));
    for (Index at = 0; at < names.size(); ++at) {
        PyTuple_SET_ITEM(states.ptr(), at,
                         mirror.states_of_requisite(query.targets[at]).inc_ref().ptr());
    }
    const FactorMaker* maker = nullptr;
    if (nb::try_cast(factors, maker) && maker) return maker->joint(names.tuple(), states, values);
    return factors.attr("joint")(names.tuple(), states, values);
}

}  // namespace requisite
