#include "queries.hpp"

#include "arguments.hpp"
#include "factors.hpp"
#include "named_queries.hpp"
#include "python_host.hpp"
#include "run/answers.hpp"

namespace requisite {
namespace {

constexpr Index kMostAxes = 32;  // of an array, in NumPy 1
// Beside a larger plan Python takes no time, and it would have to plan again to refuse.
constexpr Index kMostTables = 10'000;

// Pins the model's arrays only if Python code is about to run.
class StraightHost final : public PythonHost {
  public:
    struct NeedsRoom {};

    StraightHost(const Mirror& mirror, Span<Node> requisite, double room)
        : mirror_(mirror), requisite_(requisite), room_(room) {}
    ~StraightHost() { take_gil(); }

    void require_room(double bytes) override {
        if (bytes > room_) throw NeedsRoom();
    }

    int threads_granted(nb::handle solver, double bytes) {
        take_gil();
        before_letting_go();
        return nb::cast<int>(solver.attr("threads_for")(bytes));
    }

  private:
    void before_letting_go() override {
        if (pins_.is_valid()) return;
        nb::list pins;
        mirror_.pin_tables(requisite_, pins);
        pins_ = pins;
    }

    const Mirror& mirror_;
    Span<Node> requisite_;
    double room_;
    nb::object pins_;
};

struct Limits {
    double room, work;
    nb::handle solver;
};

// Writes the answers into the arena, or returns none.
Span<double> numbers_for(const Mirror& mirror, const Mirror::Requisite& requisite, Goal goal,
                         Limits limits, Arena& arena) {
    const Product& product = requisite.gathered.product;
    if (product.tables.size > kMostTables) return {};
    try {
        StraightHost host(mirror, requisite.nodes, limits.room);
        const Plan plan(product, goal, arena, host, limits.work);
        if (plan.is_impossible() || plan.operations() > limits.work) return {};
        const bool is_small =
            plan.peak_bytes() <= limits.room && threads_for(plan.operations(), 2) == 1;
        const int threads = is_small ? 1 : host.threads_granted(limits.solver, plan.peak_bytes());
        if (threads < 1) return {};
        const Span<double> numbers = arena.take<double>(Index(entries_of_answers(product, goal)));
        return plan.run(numbers.items, threads, host) ? numbers : Span<double>{};
    } catch (StraightHost::NeedsRoom) {
        return {};
    }
}

nb::object vector_of(Span<const double> numbers) {
    npy_intp size = numbers.size;
    const nb::object vector = new_array({&size, 1});
    std::copy(numbers.begin(), numbers.end(), data_of(vector));
    return vector;
}

template <class Item>
nb::object tuple_of(Span<Node> nodes, const Item& item_for) {
    const nb::object tuple = owned(PyTuple_New(nodes.size));
    for (Index at = 0; at < nodes.size; ++at)
        PyTuple_SET_ITEM(tuple.ptr(), at, item_for(nodes[at]).inc_ref().ptr());
    return tuple;
}

// Makes the answers to a question, from the numbers of the core.
struct Answerer {
    const Mirror& mirror;
    const Query& query;
    const Product& product;
    const double* numbers;

    nb::object names() const {
        return tuple_of(query.targets, [&](Node node) { return mirror.name_of(node); });
    }
    nb::object states() const {
        return tuple_of(query.targets, [&](Node node) { return mirror.states_of_requisite(node); });
    }

    nb::object joint(nb::handle factors, Arena& arena) const {
        const nb::object values = new_joint(product, arena);
        std::copy_n(numbers, PyArray_SIZE(as_array(values)), data_of(values));
        if (const FactorMaker* maker = compiled(factors))
            return maker->joint(names(), states(), values);
        return factors.attr("joint")(names(), states(), values);
    }

    nb::object marginals(nb::handle factors, double log_scale) const {
        const nb::object all =
            vector_of({numbers, Index(entries_of_answers(product, Goal::kMarginals))});
        Index at = 0, next = 0;
        const nb::object vectors = tuple_of(query.targets, [&](Node) {
            const int size = product.sizes[at++];
            return part_of(all, std::exchange(next, next + size), size);
        });
        const nb::dict observed, weights;
        for (const auto [node, state] : query.observations) observed[mirror.name_of(node)] = state;
        for (const auto& [node, its] : query.likelihoods) {
            const nb::handle name = mirror.name_of(node);
            if (!weights.contains(name)) weights[name] = nb::list();
            weights[name].attr("append")(vector_of({its.values, its.axes[0].size}));
        }
        const FactorMaker* maker = compiled(factors);
        return nb::make_tuple(maker ? maker->each(names(), states(), vectors)
                                    : factors.attr("each")(names(), states(), vectors),
                              observed, weights, log_scale);
    }

    nb::object most_probable() const {
        const nb::dict best;
        const double* next = numbers;
        for (Index at = 0; at < query.targets.size; next += product.sizes[at++]) {
            const Index state = std::max_element(next, next + product.sizes[at]) - next;
            const nb::handle names = mirror.states_of_requisite(query.targets[at]);
            best[mirror.name_of(query.targets[at])] =
                nb::handle(PyTuple_GET_ITEM(names.ptr(), state));
        }
        return best;
    }

    static const FactorMaker* compiled(nb::handle factors) {
        const FactorMaker* maker = nullptr;
        return nb::try_cast(factors, maker) ? maker : nullptr;
    }
};

}  // namespace

nb::object gather_product(Mirror& mirror, nb::handle targets, nb::dict observed, nb::dict weights,
                          nb::list intervened, bool with_evidence) {
    auto held = std::make_unique<HeldProduct>();
    Query query{{}, {}, {}, with_evidence};
    if (!mirror.is_current() ||
        !read_query(mirror, targets, observed, weights, intervened, query, *held)) {
        return nb::none();
    }
    for (const Observation& each : query.observations) mirror.states_of(each.node);
    const std::optional<Mirror::Requisite> requisite =
        mirror.is_stale() ? std::nullopt : mirror.gather(query, held->arena);
    if (!requisite) return nb::none();
    mirror.pin_tables(requisite->nodes, held->pins);
    return with_names(mirror, std::move(held), requisite->gathered, requisite->nodes,
                      requisite->is_plain);
}

nb::object straight_answer(Mirror& mirror, int wanted, nb::handle variables, nb::handle evidence,
                           nb::handle likelihoods, nb::handle interventions, nb::handle factors,
                           double room, double work, nb::handle solver) {
    const auto goal = Goal(wanted);
    require(goal == Goal::kJoint || goal == Goal::kMarginals || goal == Goal::kMostProbable ||
                goal == Goal::kTotal,
            "This goal is not asked straight.");
    ScratchArena arena;
    Query query{{}, {}, {}, goal == Goal::kTotal};
    double log_scale = 0;
    if (!mirror.is_current() || !read_findings(mirror, evidence, interventions, query, arena) ||
        !read_likelihoods(mirror, likelihoods, query, log_scale, arena) ||
        !(goal == Goal::kTotal ||
          read_targets(mirror, variables, goal != Goal::kJoint, query, arena)) ||
        (goal == Goal::kJoint && query.targets.size > kMostAxes)) {
        return nb::none();
    }
    const std::optional<Mirror::Requisite> requisite = mirror.gather(query, arena);
    // One target needs no way down.
    const Goal planned = goal == Goal::kMarginals && query.targets.size == 1 ? Goal::kJoint : goal;
    // A row that is off 1 must not move the marginals of the nodes above it.
    if (planned == Goal::kMarginals && requisite && requisite->is_loose) return nb::none();
    const Span<double> numbers =
        requisite ? numbers_for(mirror, *requisite, planned, {room, work, solver}, arena)
                  : Span<double>{};
    if (numbers.empty()) return nb::none();

    if (goal == Goal::kTotal) return nb::float_(log_scale + numbers[0]);
    if (factors.is_none()) return vector_of({numbers.items, numbers.size});
    const Answerer answerer{mirror, query, requisite->gathered.product, numbers.items};
    if (goal == Goal::kJoint) return answerer.joint(factors, arena);
    return goal == Goal::kMarginals ? answerer.marginals(factors, log_scale)
                                    : answerer.most_probable();
}

}  // namespace requisite
