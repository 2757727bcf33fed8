#include "count_plan.hpp"

#include <cmath>

#include "base/tuning.hpp"
#include "blocks.hpp"

namespace requisite {
namespace {

constexpr int kWidest = CaseTables::kLargestBlock;
// Blocks are dealt in turn to some tallies, whose number does not depend on the threads.
constexpr Index kMostTallies = 32, kEntriesInTallies = 2 << 20;
// What a block leaves as the logarithm of a case whose total may have underflowed.
constexpr double kDoubtful = kInfinity;

// How the message down to a counted table is added up.
struct Reading {
    int table;
    Result gradient;
    Step over_cases;  // if no axis is looked up; the weights are its left operand
    Span<Index> in_table, in_message;
};

Index stride_of(Variable variable, const Slot& slot) {
    for (const Axis& axis : slot.table.axes) {
        if (axis.variable == variable) return axis.stride;
    }
    return 0;
}

Span<Index> offsets_of(Span<Axis> axes, Arena& arena) {
    List<Index> offsets(arena, Tensor{nullptr, axes}.entries());
    for_each_offset(axes, [&](Index offset) { offsets.push(offset); });
    return offsets;
}

Span<Reading> readings_for(const CaseTables& tables, const Blocks& blocks, Arena& arena) {
    const Schedule& schedule = blocks.schedule;
    List<Reading> readings(arena, schedule.results.size);
    for (int table = 0; table < blocks.product.tables.size; ++table) {
        if (!blocks.product.tables[table].is_counted) continue;
        const Result gradient = schedule.results[readings.size];
        const Slot& message = schedule.slots[gradient.slot];
        const Span<Axis> own = tables.open_part(table).axes, others = arena.copy(own);
        const Span<Loop> kept = arena.take<Loop>(own.size);
        for (Index at = 0; at < own.size; ++at) {
            others[at].stride = stride_of(own[at].variable, message);
            kept[at] = {own[at].variable, own[at].size, 0, others[at].stride};
        }
        const Loop cases{schedule.cases, blocks.width, 1, stride_of(schedule.cases, message)};
        const auto operations = double(tables.open_part(table).entries() * blocks.width);
        Reading reading{table,
                        gradient,
                        {0, 0, kept, arena.filled(1, cases), Reduction::kSum, operations},
                        {},
                        {}};
        if (tables.is_looked_up(table))
            reading.in_table = offsets_of(own, arena),
            reading.in_message = offsets_of(others, arena);
        readings.push(reading);
    }
    return readings;
}

// The work of one thread on one block after another.
class Counter {
  public:
    Counter(const Product& product, const CaseTables& tables, const Blocks& blocks,
            Span<Reading> readings, Arena& arena)
        : product_(product),
          tables_(tables),
          schedule_(blocks.schedule),
          width_(blocks.width),
          readings_(readings),
          execution_(schedule_, Arithmetic::kPlain, arena),
          marks_(arena.take<unsigned char>(product.sizes.size * width_).items) {
        Index largest = 1;
        for (const Reading& reading : readings)
            largest = std::max(largest, tables.open_part(reading.table).entries());
        sums_ = arena.numbers(largest);
    }

    void add(Cells cells, Index first, const double* weights, Tally tally, double* logs) {
        const auto count = int(std::min<Index>(width_, cells.count - first));
        tables_.fill(execution_, cells, first, width_);
        execution_.run(alone_);
        write_logs(count, logs + first);
        mark_observed_below(product_, cells, first, width_, marks_);
        int root = -1;
        for (const Reading& reading : readings_) {
            if (root != reading.gradient.root)
                divide(weights + first, logs + first, count, root = reading.gradient.root);
            const Variable own = product_.tables[reading.table].axes[0].variable;
            const unsigned char* marks = marks_ + Index(own) * width_;
            for (int at = 0; at < width_; ++at) factors_[at] = quotients_[at] * marks[at];
            if (reading.in_table.empty()) add_whole(reading, tally);
            else add_looked_up(reading, cells, first, count, tally);
        }
    }

  private:
    Index stride_in(int slot) const { return stride_of(schedule_.cases, schedule_.slots[slot]); }

    void write_logs(int count, double* logs) {
        constexpr double kSmallEnoughForALog = 1e-100;
        double* products = quotients_;
        std::fill_n(products, count, 1.0);
        std::fill_n(logs, count, 0.0);
        for (const int root : schedule_.roots) {
            const double* totals = execution_.values_of(root);
            const Index stride = stride_in(root);
            for (int at = 0; at < count; ++at) {
                const double total = totals[at * stride];
                if (!(total > tuning.smallest_safe_total)) logs[at] = kDoubtful;
                else if ((products[at] *= total) < kSmallEnoughForALog)
                    logs[at] += std::log(std::exchange(products[at], 1.0));
            }
        }
        for (int at = 0; at < count; ++at) logs[at] += std::log(products[at]);
    }

    void divide(const double* weights, const double* logs, int count, int root) {
        const double* totals = execution_.values_of(root);
        const Index stride = stride_in(root);
        for (int at = 0; at < count; ++at)
            quotients_[at] = logs[at] == kDoubtful ? 0 : weights[at] / totals[at * stride];
        std::fill(quotients_ + count, quotients_ + width_, 0.0);
    }

    void add_whole(const Reading& reading, Tally tally) {
        const Operands operands{factors_, execution_.values_of(reading.gradient.slot), sums_};
        contract(reading.over_cases, operands, kSumOfProducts, alone_, nullptr);
        const Tensor& table = tables_.open_part(reading.table);
        double* counts = tally.count_of(table.values);
        for (Index at = 0, end = table.entries(); at < end; ++at)
            counts[at] += table.values[at] * sums_[at];
    }

    void add_looked_up(const Reading& reading, Cells cells, Index first, int count, Tally tally) {
        Index offsets[kWidest];
        tables_.look_up(reading.table, cells, first, count, offsets);
        const Index stride = reading.over_cases.summed[0].right;
        for (Index entry = 0; entry < reading.in_table.size; ++entry) {
            const double* values =
                tables_.open_part(reading.table).values + reading.in_table[entry];
            const double* message =
                execution_.values_of(reading.gradient.slot) + reading.in_message[entry];
            double* counts = tally.count_of(values);
            for (int at = 0; at < count; ++at)
                counts[offsets[at]] += factors_[at] * message[at * stride] * values[offsets[at]];
        }
    }

    const Product& product_;
    const CaseTables& tables_;
    const Schedule& schedule_;
    const int width_;
    const Span<Reading> readings_;
    Execution execution_;
    Team alone_{1, nullptr};
    unsigned char* marks_;
    double* sums_;
    double quotients_[kWidest], factors_[kWidest];  // each weight over a total, and times its mark
};

}  // namespace

CountPlan::CountPlan(const Product& product, Span<Index> starts, Cells examples, double uses,
                     double room, Arena& arena, Host& host)
    : product_(product), starts_(starts), room_(room) {
    product_.tables = arena.copy(product.tables);
    for (Index at = 0; at < starts.size; ++at) product_.tables[at].is_counted = starts[at] >= 0;
    one_case_ = CaseTables(product_, arena).for_block(1, arena);
    order_ = greedy_order(one_case_, Goal::kGradients, arena);
    for (Index at = 0; at < examples.count; ++at) {
        ScratchArena scratch;
        operations_ +=
            LoneCase(product_, examples, at, scratch, host).operations() / double(examples.count);
    }
    const double at_stake = uses * std::min(1.0, operations_ / (order_.entries + 1));
    order_ = order_for(one_case_, Goal::kGradients, order_, at_stake, arena, host);
    schedule_.emplace(one_case_, Goal::kGradients, order_, arena);
    const double in_a_block = schedule_->operations + double(one_case_.entries());
    if (in_a_block > operations_ || sizeof(double) * schedule_->workspace > room) schedule_.reset();
    else operations_ = in_a_block + kOperationsForACase;
}

Product CountPlan::with_entries(const double* entries, Arena& arena) const {
    Product product = product_;
    product.tables = arena.copy(product_.tables);
    for (Index at = 0; at < starts_.size; ++at) {
        Tensor& table = product.tables[at];
        if (!table.is_counted) continue;
        table.values = entries + starts_[at], table.axes = arena.copy(table.axes);
        lay_out(table.axes);
    }
    return product;
}

void CountPlan::run(Cells cells, const double* weights, Tally tally, double* logs, int threads,
                    Host& host) const {
    const bool is_long = operations_ * double(cells.count) > tuning.operations_of_long_work / 10;
    if (is_long) host.begin_long_work();
    Arena arena;
    const Product product = with_entries(tally.entries, arena);
    if (is_in_blocks()) run_in_blocks(product, cells, weights, tally, logs, threads, host);
    for (Index at = 0; at < cells.count; ++at) {
        if (is_in_blocks() && logs[at] != kDoubtful) continue;
        ScratchArena scratch;
        logs[at] = LoneCase(product, cells, at, scratch, host)
                       .add_counts(weights[at], tally, room_, threads, host);
        if (is_long) host.begin_long_work();  // again, if it has been asked for room
        host.poll();
    }
}

void CountPlan::run_in_blocks(const Product& product, Cells cells, const double* weights,
                              Tally tally, double* logs, int threads, Host& host) const {
    Arena arena;
    const CaseTables tables(product, arena);
    const Blocks blocks(tables, *schedule_, order_, cells.count, room_, arena);
    const Span<Reading> readings = readings_for(tables, blocks, arena);
    const Index shares = std::min(
        blocks.count, std::clamp<Index>(kEntriesInTallies / (tally.size + 1), 2, kMostTallies));
    const Span<double> counts = arena.filled(shares * tally.size, 0.0);
    Team team(blocks.threads_within(room_, threads), &host);
    Vector<std::unique_ptr<Counter>> counters;
    for (int member = 0; member < team.size(); ++member)
        counters.push_back(std::make_unique<Counter>(product, tables, blocks, readings, arena));

    for (Index done = 0; done < blocks.count; done += shares) {
        team.for_each(std::min(shares, blocks.count - done), true, [&](Index share, int member) {
            const Tally own{tally.entries, counts.items + share * tally.size, tally.size};
            counters[std::size_t(member)]->add(cells, (done + share) * blocks.width, weights, own,
                                               logs);
        });
    }
    for (Index share = 0; share < shares; ++share) {
        for (Index at = 0; at < tally.size; ++at)
            tally.counts[at] += counts[share * tally.size + at];
    }
}

}  // namespace requisite
