// Bucket elimination. A table waits in the bucket of the first of its variables to be eliminated.
#include "schedule.hpp"

namespace requisite {
namespace {

constexpr int kNone = -1;
// The order within a bucket is worth some thought if its largest table has this many entries.
constexpr double kEntriesWorthPairing = 48;
constexpr Index kMostTablesToPair = 8;

class WayUp {
  public:
    WayUp(Schedule& schedule, const Order& order, Arena& arena)
        : schedule_(schedule),
          arena_(arena),
          order_(order.variables),
          turns_(arena.filled(schedule.product.sizes.size, int(order_.size))),
          holders_(arena.filled(turns_.size, 0)),
          first_in_bucket_(arena.filled(order_.size + 1, kNone)),
          waiting_(arena, schedule.slots.size + order_.size),
          bucket_(arena, 16) {
        for (int turn = 0; turn < order_.size; ++turn) turns_[order_[turn]] = turn;
        const Span<bool> is_barren = arena.filled(schedule.unit(), false);
        for (const Barren& each : schedule.barren) is_barren[each.table] = true;
        for (int slot = 0; slot < schedule.unit(); ++slot) {
            if (is_barren[slot]) continue;
            for (const Axis& axis : axes_of(slot)) ++holders_[axis.variable];
            if (order.pairs.empty()) put_in_bucket(slot);
        }
        if (!order.pairs.empty()) follow(order.pairs);
    }

    void run() {
        for (Index turn = 0; turn < order_.size; ++turn) {
            take_bucket(turn);
            if (bucket_.size == 1) bucket_.push(schedule_.unit());
            if (!bucket_.empty()) put_in_bucket(multiply_bucket(reduction_of(order_[turn])));
        }
        finish();
    }

  private:
    struct Waiting {
        int slot, next;
    };

    Span<Axis> axes_of(int slot) const { return schedule_.slots[slot].table.axes; }
    double entries_of(int slot) const { return schedule_.slots[slot].entries; }

    Reduction reduction_of(Variable variable) const {
        const Goal goal = schedule_.goal;
        return variable < schedule_.product.kept ? reduction_of_kept(goal)
                                                 : reduction_of_others(goal);
    }

    void put_in_bucket(int slot) {
        auto turn = int(order_.size);
        for (const Axis& axis : axes_of(slot)) turn = std::min(turn, turns_[axis.variable]);
        waiting_.push({slot, std::exchange(first_in_bucket_[turn], int(waiting_.size))});
    }

    // Takes given steps, and puts what they leave into buckets.
    void follow(Span<Pair> pairs) {
        const bool maximises = reduction_of_kept(schedule_.goal) == Reduction::kMax;
        List<int> slots(arena_, schedule_.unit() + pairs.size);
        for (int slot = 0; slot < schedule_.unit(); ++slot) slots.push(slot);
        for (const Pair& pair : pairs) {
            const int left = std::exchange(slots[pair.left], kNone);
            const int right = std::exchange(slots[pair.right], kNone);
            slots.push(multiply(left, right, maximises ? Reduction::kMax : Reduction::kSum));
        }
        for (const int slot : slots) {
            if (slot != kNone) put_in_bucket(slot);
        }
    }

    void take_bucket(Index turn) {
        bucket_.clear();
        for (int at = first_in_bucket_[turn]; at != kNone; at = waiting_[at].next)
            bucket_.push(waiting_[at].slot);
    }

    // A variable goes as soon as no other table holds it, if it goes by the same reduction.
    int multiply(int left, int right, Reduction reduction) {
        return schedule_.add_step(left, right, reduction, [&](Variable variable, int holders) {
            holders_[variable] -= holders - 1;
            return holders_[variable] > 1 || reduction_of(variable) != reduction;
        });
    }

    // Multiplies from the smallest table up.
    int multiply_bucket(Reduction reduction) {
        if (bucket_.size > 2) {
            std::sort(bucket_.begin(), bucket_.end(), [&](int a, int b) {
                return std::pair(entries_of(a), a) < std::pair(entries_of(b), b);
            });
        }
        const bool is_worth_pairing = entries_of(bucket_.back()) >= kEntriesWorthPairing;
        for (Span<int> rest = bucket_; rest.size > 1; rest = rest.from(1)) {
            if (is_worth_pairing && rest.size > 2 && rest.size <= kMostTablesToPair)
                put_cheapest_pair_first(rest);
            rest[1] = multiply(rest[0], rest[1], reduction);
        }
        return bucket_.back();
    }

    void put_cheapest_pair_first(Span<int> slots) const {
        Index first = 0, second = 1;
        double least = kHopelessEntries;
        for (Index b = 1; b < slots.size; ++b) {
            for (Index a = 0; a < b; ++a) {
                const double entries = entries_of_both(slots[a], slots[b]);
                if (entries < least) least = entries, first = a, second = b;
            }
        }
        std::swap(slots[0], slots[first]);
        std::swap(slots[1], slots[second]);
    }

    double entries_of_both(int a, int b) const {
        double entries = entries_of(b);
        for (const Axis& axis : axes_of(a)) {
            bool is_shared = false;
            for (const Axis& other : axes_of(b)) is_shared |= other.variable == axis.variable;
            if (!is_shared) entries *= axis.size;
        }
        return entries;
    }

    // What is left are totals, and for a joint the tables over kept variables. The totals are not
    // multiplied, since their product could underflow for no reason.
    void finish() {
        take_bucket(order_.size);
        Index count = 0;
        for (const int slot : bucket_) {
            const bool is_total =
                axes_of(slot).empty() || axes_of(slot)[0].variable == schedule_.cases;
            if (is_total) schedule_.roots.push(slot);
            else bucket_[count++] = slot;
        }
        bucket_.size = count;
        if (reduction_of_kept(schedule_.goal) != Reduction::kNone) return;
        const int joint = bucket_.empty() ? schedule_.unit() : multiply_bucket(Reduction::kSum);
        const Span<Variable> variables = arena_.take<Variable>(schedule_.product.kept);
        for (Variable variable = 0; variable < variables.size; ++variable)
            variables[variable] = variable;
        schedule_.results.push({joint, joint, variables});
    }

    Schedule& schedule_;
    Arena& arena_;
    Span<Variable> order_;
    Span<int> turns_, holders_, first_in_bucket_;
    List<Waiting> waiting_;
    List<int> bucket_;
};

}  // namespace

void add_way_up(Schedule& schedule, const Order& order, Arena& arena) {
    WayUp(schedule, order, arena).run();
}

}  // namespace requisite
