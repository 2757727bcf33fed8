#include "plans.hpp"

#include "python_host.hpp"
#include "run/answers.hpp"
#include "trees.hpp"

namespace requisite {
namespace {

constexpr Variable kMostVariables = 1 << 27;
constexpr Index kMostDraws = Index(1) << 35;

Span<Variable> variables_in(nb::handle sequence, Arena& arena) {
    const Items items(sequence);
    const Span<Variable> variables = arena.take<Variable>(items.size());
    for (Index at = 0; at < variables.size; ++at) {
        const Variable variable = variables[at] = nb::cast<Variable>(items[at]);
        require(variable >= 0 && variable < kMostVariables, "Variables are numbered from 0.");
    }
    return variables;
}

Goal goal_for(const Product& product, int number) {
    require(number >= 0 && number <= int(Goal::kSamples), "There is no such goal.");
    const auto goal = Goal(number);
    require(goal == Goal::kGradients || product.probed == 0, "Only gradients are probed for.");
    require(goal != Goal::kExpectation || product.kept > 0, "An expectation needs layers.");
    return goal;
}

nb::object whole_number(double number) { return owned(PyLong_FromDouble(std::min(number, 1e300))); }

Cells cells_in(nb::handle given, const Product& product, nb::list& pins) {
    const nb::object array = readable(given, NPY_INT32, true);
    pin(array, pins);
    require(PyArray_NDIM(as_array(array)) == 2 &&
                PyArray_DIM(as_array(array), 0) == product.columns.size,
            "The cells need a row for each column.");
    const Cells cells{data_of<std::int32_t>(array), PyArray_DIM(as_array(array), 1)};
    for (Index at = 0; at < product.columns.size; ++at) {
        std::int32_t least = 0, most = 0;
        for (const std::int32_t state : Span<const std::int32_t>{cells.of(at), cells.count}) {
            least = std::min(least, state);
            most = std::max(most, state);
        }
        const auto [variable, may_be_empty] = product.columns[at];
        require(most < product.sizes[variable] && (least == 0 || may_be_empty),
                "A cell is not a state.");
    }
    return cells;
}

Span<const double> vector_in(nb::handle given, nb::list& pins) {
    const nb::object array = readable(given, NPY_DOUBLE, true);
    pin(array, pins);
    return {data_of(array), PyArray_SIZE(as_array(array))};
}

}  // namespace

HeldProduct::HeldProduct(nb::handle given, nb::handle their_scopes, int kept, int probed,
                         bool in_logs, nb::handle columns, int optional) {
    const Items tables(given), scopes(their_scopes);
    require(tables.size() == scopes.size(), "Each table needs a scope.");
    require(kept >= 0 && kept < kMostVariables && probed >= 0 && probed <= tables.size(),
            "Too many are kept or probed.");
    List<int> sizes(arena, tables.size() + kept);
    const auto size_of = [&](Variable variable) -> int& {
        while (sizes.size <= variable) sizes.push(0);
        return sizes[variable];
    };
    product.tables = arena.take<Tensor>(tables.size());
    shapes = arena.take<Span<npy_intp>>(tables.size());
    for (Index at = 0; at < tables.size(); ++at) {
        const Span<Variable> scope = variables_in(scopes[at], arena);
        const nb::object array = readable(tables[at], NPY_DOUBLE);
        pin(array, pins);
        const Span<Axis> axes = arena.take<Axis>(scope.size);
        read_axes(array, scope, axes.items);
        shapes[at] = arena.copy(Span<npy_intp>{PyArray_DIMS(as_array(array)), axes.size});
        Tensor& table = product.tables[at] = {data_of(array), axes.first(0)};
        for (const Axis axis : axes) {
            require(std::count(scope.begin(), scope.end(), axis.variable) == 1,
                    "A scope has a variable twice.");
            const int before = std::exchange(size_of(axis.variable), axis.size);
            require(before == 0 || before == axis.size,
                    "Two tables differ in the size of a variable.");
            if (axis.size > 1) table.axes[table.axes.size++] = axis;
        }
    }
    const Span<Variable> in_cells = variables_in(columns, arena);
    product.columns = arena.take<Column>(in_cells.size);
    for (Index at = 0; at < in_cells.size; ++at) {
        product.columns[at] = {in_cells[at], at >= in_cells.size - optional};
        size_of(in_cells[at]);
    }
    if (kept > 0) size_of(kept - 1);
    for (int& size : sizes) size = std::max(size, 1);
    product.sizes = sizes;
    product.kept = kept;
    product.probed = probed;
    product.in_logs = in_logs;
}

HeldPlan::HeldPlan(nb::handle product, int goal, Index draws, std::uint64_t seed, nb::handle pairs)
    : owner_(nb::borrow(product)),
      held_(nb::cast<const HeldProduct&>(product)),
      goal_(goal_for(held_.product, goal)),
      product_(held_.product) {
    require(draws >= 0 && draws < kMostDraws, "There cannot be so many draws.");
    product_.draws = draws;
    product_.seed = seed;
    require(held_.product.columns.empty(), "A product with columns needs a CasePlan.");
    PythonHost host;
    if (pairs.is_none()) {
        plan_.emplace(product_, goal_, arena_, host);
        return;
    }
    product_.is_weighed =
        goal_ == Goal::kJoint || goal_ == Goal::kMarginals || is_wanted_at_zeros(goal_);
    const bool is_explanation =
        goal_ == Goal::kMostProbable && product_.kept == product_.sizes.size;
    require((product_.is_weighed || is_explanation || goal_ == Goal::kTotal) &&
                (is_wanted_at_zeros(goal_) || !product_.in_logs),
            "A tree cannot be followed for this goal.");
    plan_.emplace(product_, goal_, pairs_in(pairs, product_.tables.size, arena_), arena_);
}

nb::object HeldPlan::parts(Index most_tables) const {
    if (plan_->is_impossible() || plan_->pruned().tables.size > most_tables) return nb::none();
    nb::list parts = parts_of(*plan_), probed;
    for (const Span<npy_intp> shape : held_.shapes.from(held_.shapes.size - product_.probed))
        probed.append(owned(PyArray_IntTupleFromIntp(int(shape.size), shape.items)));
    parts.append(probed);
    parts.append(product_.in_logs);
    return nb::tuple(parts);
}

nb::object HeldPlan::operations() const { return whole_number(plan_->operations()); }
nb::object HeldPlan::peak_bytes() const { return whole_number(plan_->peak_bytes()); }

nb::object HeldPlan::run(int threads, nb::handle check_room) const {
    if (plan_->is_impossible()) return nb::none();
    if (plan_->peak_bytes() >= kHopelessEntries) throw std::bad_alloc();
    ScratchArena arena;
    const bool is_joint = reduction_of_kept(goal_) == Reduction::kNone;
    const nb::object joint = is_joint ? new_joint(held_.product, arena) : nb::object();
    const auto count = Index(entries_of_answers(product_, goal_));
    const bool is_in_place = is_joint && !product_.is_weighed;
    double* answers = is_in_place ? data_of(joint) : arena.take<double>(count + 1).items;
    bool is_possible;
    {
        PythonHost host(check_room);
        is_possible = plan_->run(answers, std::max(threads, 1), host);
    }
    if (!is_possible) return nb::none();
    nb::list tables = is_joint ? nb::list() : cut_up(answers);
    if (is_joint) tables.append(joint);
    if (is_joint && !is_in_place) std::copy_n(answers, count, data_of(joint));
    if (product_.is_weighed) {
        tables.append(new_array({}));
        *data_of(nb::object(tables[tables.size() - 1])) = answers[count];
    }
    return tables;
}

nb::list HeldPlan::cut_up(const double* answers) const {
    const Product& product = held_.product;
    nb::list tables;
    const auto add = [&](Span<npy_intp> shape) {
        const nb::object table = new_array(shape);
        const npy_intp count = PyArray_SIZE(as_array(table));
        std::copy_n(std::exchange(answers, answers + count), count, data_of(table));
        tables.append(table);
    };
    if (goal_ == Goal::kGradients) {
        for (const Span<npy_intp> shape : held_.shapes.from(held_.shapes.size - product.probed))
            add(shape);
    } else if (goal_ == Goal::kMarginals || goal_ == Goal::kMostProbable) {
        for (npy_intp size : product.sizes.first(product.kept)) add({&size, 1});
    } else if (goal_ == Goal::kSamples) {
        npy_intp shape[] = {product.kept, product_.draws};
        add({shape, 2});
    } else {
        add({});
    }
    return tables;
}

HeldCasePlan::HeldCasePlan(nb::handle product, int goal, double cases)
    : owner_(nb::borrow(product)),
      product_(nb::cast<const HeldProduct&>(product).product),
      goal_(goal_for(product_, goal)) {
    require(goal_ == Goal::kMarginals || goal_ == Goal::kMostProbable || goal_ == Goal::kTotal,
            "Cases get marginals, their most probable states or a total.");
    require(!product_.in_logs, "Cases are not worked out from logarithms.");
    for (const Column& column : product_.columns)
        require(column.may_be_empty || column.variable >= product_.kept, "A full column is kept.");
    PythonHost host;
    plan_.emplace(product_, goal_, cases, arena_, host);
}

nb::object HeldCasePlan::operations() const { return whole_number(plan_->operations()); }
nb::object HeldCasePlan::peak_bytes() const { return whole_number(plan_->peak_bytes()); }

nb::list HeldCasePlan::operations_by_column() const {
    const Vector<double> by_variable = plan_->operations_by_variable();
    nb::list operations;
    for (const Column& column : product_.columns)
        operations.append(by_variable[std::size_t(column.variable)]);
    return operations;
}

nb::object HeldCasePlan::run(nb::handle given, double room, int threads,
                             nb::handle check_room) const {
    nb::list pins;
    const Cells cells = cells_in(given, product_, pins);
    npy_intp shape[] = {cells.count, npy_intp(entries_of_answers(product_, goal_))};
    const nb::object answers = new_array({shape, 2});
    double* out = data_of(answers);
    {
        PythonHost host(check_room);
        plan_->run(cells, out, room, std::max(threads, 1), host);
    }
    return answers;
}

HeldCountPlan::HeldCountPlan(nb::handle product, nb::handle given_starts, nb::handle examples,
                             double uses, double room)
    : owner_(nb::borrow(product)), product_(nb::cast<const HeldProduct&>(product).product) {
    const Span<Span<npy_intp>> shapes = nb::cast<const HeldProduct&>(product).shapes;
    const Items items(given_starts);
    require(items.size() == shapes.size, "Each table needs a start.");
    require(!product_.in_logs && !product_.kept && !product_.probed, "Only counts are wanted.");
    const Span<Index> starts = arena_.take<Index>(shapes.size);
    for (Index at = 0; at < starts.size; ++at) {
        require(!shapes[at].empty() && shapes[at][0] > 1, "A CPD needs two states or more.");
        starts[at] = nb::cast<Index>(items[at]);
        require(double(starts[at]) < kHopelessEntries, "A table starts beyond all entries.");
        if (starts[at] >= 0)
            entries_ = std::max(entries_, starts[at] + product_.tables[at].entries());
    }
    nb::list pins;
    const Cells cells = cells_in(examples, product_, pins);
    PythonHost host;
    plan_.emplace(product_, starts, cells, uses, room, arena_, host);
}

nb::object HeldCountPlan::operations() const { return whole_number(plan_->operations()); }

nb::tuple HeldCountPlan::run(nb::handle given_entries, nb::handle given_cells,
                             nb::handle given_weights, int threads, nb::handle check_room) const {
    nb::list pins;
    const Span<const double> entries = vector_in(given_entries, pins);
    const Span<const double> weights = vector_in(given_weights, pins);
    const Cells cells = cells_in(given_cells, product_, pins);
    require(entries.size >= entries_, "A table lies beyond the entries.");
    require(weights.size == cells.count, "Each case needs a weight.");
    npy_intp sizes[] = {entries.size, cells.count};
    const nb::object counts = new_array({sizes, 1}), logs = new_array({sizes + 1, 1});
    const Tally tally{entries.items, data_of(counts), entries.size};
    std::fill_n(tally.counts, tally.size, 0.0);
    double* out = data_of(logs);
    {
        PythonHost host(check_room);
        plan_->run(cells, weights.items, tally, out, std::max(threads, 1), host);
    }
    return nb::make_tuple(counts, logs);
}

}  // namespace requisite
