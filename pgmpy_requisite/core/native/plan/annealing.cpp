#include "annealing.hpp"

#include <cmath>
#include <utility>

#include "base/random.hpp"

namespace requisite {
namespace {

// A tree with a wider table than this is left as it is.
constexpr int kWidest = 124;
// Writing an entry of a result, and reading it again, takes as long as this many operations.
constexpr double kOperationsForAnEntry = 8;
constexpr Index kMovesInATask = 200'000;
// What two threads write must not share a line of the cache, nor a pair of them.
constexpr std::size_t kBytesApart = 128;

struct Scope {
    int count = 0;
    Variable variables[kWidest + 1];

    const Variable* begin() const { return variables; }
    const Variable* end() const { return variables + count; }

    // Returns false if there is no more room.
    bool add_if(bool is_wanted, Variable variable) {
        variables[count] = variable;
        return (count += is_wanted) < kWidest;
    }
};

struct Slot {
    int left = -1, right = -1;
    double entries = 1, cost = 0;
    Scope scope;
};

class Chain {
  public:
    Chain(const Product& product, const Annealing& annealing, int number)
        : sizes_(product.sizes),
          tables_(int(product.tables.size)),
          marks_(std::size_t(sizes_.size) + kBytesApart),
          random_(annealing.seed, std::uint64_t(number)) {}

    bool plant(const Product& product, int open, Span<Pair> pairs);
    void sweep(double inverse_temperature);

    double best_cost = kInfinity;
    Vector<Pair> best;  // each step's operands, but not in an order in which they can be followed

  private:
    enum Mark : unsigned char { kInLeaving = 1, kInResult = 2, kInStaying = 4 };

    Slot& at(int slot) { return slots_[std::size_t(slot)]; }
    unsigned char& marks_of(Variable variable) { return marks_[std::size_t(variable)]; }
    void try_rotation(Slot& upper, double inverse_temperature);
    void keep_if_best();

    Span<int> sizes_;
    int tables_;
    Vector<Slot> slots_;
    Vector<unsigned char> marks_;
    Random random_;
    [[maybe_unused]] std::byte gap_[kBytesApart];
};

bool Chain::plant(const Product& product, int open, Span<Pair> pairs) {
    slots_.resize(std::size_t(tables_ + pairs.size));
    best.resize(std::size_t(pairs.size));
    Vector<int> holders(marks_.size());
    for (int slot = 0; slot < tables_; ++slot) {
        for (const Axis& axis : product.tables[slot].axes) {
            ++holders[std::size_t(axis.variable)];
            at(slot).entries *= axis.size;
            if (!at(slot).scope.add_if(true, axis.variable)) return false;
        }
    }
    for (int step = 0; step < pairs.size; ++step) {
        Slot& slot = at(tables_ + step);
        slot.left = pairs[step].left, slot.right = pairs[step].right;
        double operations = 1;
        for (const int operand : {slot.left, slot.right}) {
            for (const Variable variable : at(operand).scope) ++marks_of(variable);
        }
        for (const int operand : {slot.left, slot.right}) {
            for (const Variable variable : at(operand).scope) {
                const int here = std::exchange(marks_of(variable), 0);
                if (!here) continue;
                const bool stays =
                    (holders[std::size_t(variable)] -= here - 1) > 1 || variable < open;
                operations *= sizes_[variable];
                slot.entries *= stays ? sizes_[variable] : 1;
                if (!slot.scope.add_if(stays, variable)) return false;
            }
        }
        slot.cost = operations + kOperationsForAnEntry * slot.entries;
    }
    keep_if_best();
    return best_cost < kInfinity;
}

void Chain::sweep(double inverse_temperature) {
    for (auto slot = int(slots_.size()); slot-- > tables_;)
        try_rotation(at(slot), inverse_temperature);
    keep_if_best();
}

// From (staying leaving) joining to (staying joining) leaving. Only the lower step's result
// changes.
void Chain::try_rotation(Slot& upper, double inverse_temperature) {
    const int choice = int(random_.uniform() * 4);
    const bool is_left = upper.right < tables_ || (upper.left >= tables_ && choice & 1);
    int &below = is_left ? upper.left : upper.right, &joining = is_left ? upper.right : upper.left;
    if (below < tables_) return;
    Slot& lower = at(below);
    int& leaving = choice & 2 ? lower.left : lower.right;
    const Slot &stays = at(choice & 2 ? lower.right : lower.left), &leaves = at(leaving);

    for (const Variable variable : leaves.scope) marks_of(variable) = kInLeaving;
    for (const Variable variable : upper.scope) marks_of(variable) |= kInResult;
    Scope scope;
    bool fits = true;
    double lower_operations = 1, upper_operations = leaves.entries, entries = 1;
    const auto take = [&](Variable variable) {
        const int marks = marks_of(variable);
        const double sizes[] = {1, double(sizes_[variable])};
        const bool is_new = !(marks & kInStaying), is_kept = is_new && marks;
        lower_operations *= sizes[is_new];
        upper_operations *= sizes[marks == kInResult];
        entries *= sizes[is_kept];
        fits &= scope.add_if(is_kept && fits, variable);
    };
    for (const Variable variable : stays.scope) take(variable), marks_of(variable) |= kInStaying;
    for (const Variable variable : at(joining).scope) take(variable);
    for (const Scope* marked : {&stays.scope, &leaves.scope, &std::as_const(upper.scope)}) {
        for (const Variable variable : *marked) marks_of(variable) = 0;
    }

    const double lower_cost = lower_operations + kOperationsForAnEntry * entries;
    const double upper_cost = upper_operations + kOperationsForAnEntry * upper.entries;
    const double gain = (lower.cost + upper.cost) / (lower_cost + upper_cost);
    if (!fits || !(gain >= 1 ||
                   float(random_.uniform()) < std::pow(float(gain), float(inverse_temperature))))
        return;
    std::swap(leaving, joining);
    std::copy(scope.begin(), scope.end(), lower.scope.variables);
    lower.scope.count = scope.count;
    lower.entries = entries, lower.cost = lower_cost, upper.cost = upper_cost;
}

void Chain::keep_if_best() {
    double cost = 0;
    for (std::size_t step = 0; step < best.size(); ++step) cost += at(tables_ + int(step)).cost;
    if (!(cost < best_cost)) return;
    best_cost = cost;
    for (std::size_t step = 0; step < best.size(); ++step)
        best[step] = {at(tables_ + int(step)).left, at(tables_ + int(step)).right};
}

// Numbers the steps anew, depth first, so that each comes after its operands and few results wait.
Span<Pair> in_order(const Vector<Pair>& steps, int tables, Arena& arena) {
    const Span<int> numbers = arena.filled(tables + Index(steps.size()), -1);
    const Span<bool> is_operand = arena.filled(numbers.size, false);
    for (int slot = 0; slot < tables; ++slot) numbers[slot] = slot;
    for (const Pair& step : steps) is_operand[step.left] = is_operand[step.right] = true;
    List<Pair> pairs(arena, Index(steps.size()));
    List<int> waiting(arena, 64);
    for (int root = tables; root < numbers.size; ++root) {
        if (!is_operand[root]) waiting.push(root);
        while (!waiting.empty()) {
            const auto [left, right] = steps[std::size_t(waiting.back() - tables)];
            if (numbers[left] < 0 || numbers[right] < 0) {
                waiting.push(numbers[left] < 0 ? left : right);
                continue;
            }
            numbers[waiting.pop()] = tables + int(pairs.size);
            pairs.push({numbers[left], numbers[right]});
        }
    }
    return pairs;
}

}  // namespace

Span<Pair> annealed(const Product& product, int open, Span<Pair> pairs, const Annealing& annealing,
                    Team& team, Arena& arena) {
    Vector<Chain> chains;
    for (int number = 0; number < annealing.chains; ++number) {
        if (!chains.emplace_back(product, annealing, number).plant(product, open, pairs))
            return pairs;
    }
    const Index at_once = kMovesInATask / (pairs.size + 1) + 1;
    for (Index done = 0; done < annealing.sweeps; done += at_once) {
        team.for_each(annealing.chains, true, [&](Index number, int) {
            for (Index sweep = done; sweep < std::min(done + at_once, annealing.sweeps); ++sweep) {
                const double share = double(sweep) / double(annealing.sweeps);
                chains[std::size_t(number)].sweep(
                    annealing.first * std::pow(annealing.last / annealing.first, share));
            }
        });
    }
    const auto is_cheaper = [](const Chain& a, const Chain& b) {
        return a.best_cost < b.best_cost;
    };
    const Chain& cheapest = *std::min_element(chains.begin(), chains.end(), is_cheaper);
    return in_order(cheapest.best, int(product.tables.size), arena);
}

}  // namespace requisite
