// pgmpy's DiscreteFactor, made without its constructor, which takes longer than a small query.
#pragma once

#include "arrays.hpp"

namespace requisite {

class FactorMaker {
  public:
    // `construct` takes the same arguments as `joint`, and is used where pgmpy's `config` asks for
    // another precision or for torch.
    FactorMaker(nb::type_object factor, nb::object config, nb::object construct);

    // Wraps an array that has an axis for each node. The factor shares no list or dict with
    // anything.
    nb::object joint(nb::handle nodes, nb::handle states, nb::handle values) const;

    // Returns a dict with a factor for each node, given a vector for each.
    nb::dict each(nb::handle nodes, nb::handle states, nb::handle vectors) const;

  private:
    nb::object assemble(Span<PyObject*> nodes, PyObject** states, nb::handle values,
                        nb::handle cardinality) const;
    bool is_plain() const;

    nb::object factor_, config_, construct_;
    nb::object no_arguments_ = nb::tuple();
    nb::object dtype_, float64_, variables_, cardinality_, values_, state_names_, name_to_no_,
        no_to_name_;
};

}  // namespace requisite
