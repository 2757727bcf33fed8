#include "cpds.hpp"

#include "base/survey.hpp"
#include "graph/absorption.hpp"
#include "python_host.hpp"

namespace requisite {
namespace {

// No memory holds a table this large, and its entries can still be counted.
constexpr double kMostEntries = 1e12;

Vector<Variable> numbers_in(nb::handle given, Index limit) {
    Vector<Variable> numbers;
    for (const nb::handle each : Items(given)) {
        numbers.push_back(nb::cast<Variable>(each));
        require(numbers.back() >= 0 && numbers.back() < limit, "A node's number is out of order.");
    }
    Vector<Variable> sorted = numbers;
    std::sort(sorted.begin(), sorted.end());
    require(std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end(), "A node repeats.");
    return numbers;
}

nb::tuple scope_and_table(const Conditional& cpd) {
    nb::list scope;
    Vector<npy_intp> shape;
    for (const Axis& axis : cpd.axes) {
        scope.append(axis.variable);
        shape.push_back(axis.size);
    }
    const nb::object values = new_array({shape.data(), Index(shape.size())});
    std::copy(cpd.made.begin(), cpd.made.end(), data_of(values));
    return nb::make_tuple(scope, values);
}

}  // namespace

nb::tuple surveyed(nb::handle given) {
    const nb::object values = readable(given, NPY_DOUBLE, true);
    const Index entries = PyArray_SIZE(as_array(values));
    require(PyArray_NDIM(as_array(values)) > 0 && entries > 0, "A CPD needs an axis and an entry.");
    const Index states = PyArray_DIM(as_array(values), 0);
    const Survey found = survey(data_of(values), states, entries / states);
    return nb::make_tuple(found.row_error, found.is_function);
}

nb::dict absorbed(nb::handle given_tables, nb::handle given_scopes, nb::handle given_hidden,
                  double max_entries) {
    const Items tables(given_tables), scopes(given_scopes);
    require(tables.size() == scopes.size(), "Each table needs its scope.");
    nb::list pins;
    Vector<Conditional> cpds;
    for (Index node = 0; node < tables.size(); ++node) {
        Vector<Variable> scope = numbers_in(scopes[node], node + 1);
        require(!scope.empty() && scope[0] == node, "A table's first axis must be its node's.");
        const nb::object values = readable(tables[node], NPY_DOUBLE);
        pin(values, pins);
        cpds.push_back({Vector<Axis>(scope.size()), data_of(values), {}});
        read_axes(values, {scope.data(), Index(scope.size())}, cpds.back().axes.data());
        for (const Axis& axis : cpds.back().axes) {
            require(axis.size == cpds[std::size_t(axis.variable)].axes[0].size,
                    "Two tables give a node different numbers of states.");
        }
    }
    Vector<Variable> hidden = numbers_in(given_hidden, tables.size());
    {
        PythonHost host;
        absorb(cpds, {hidden.data(), Index(hidden.size())}, std::min(kMostEntries, max_entries),
               host);
    }
    const nb::dict left;
    for (std::size_t node = 0; node < cpds.size(); ++node) {
        if (cpds[node].axes.empty()) continue;
        left[nb::int_(node)] =
            cpds[node].made.empty() ? nb::none() : nb::object(scope_and_table(cpds[node]));
    }
    return left;
}

}  // namespace requisite
