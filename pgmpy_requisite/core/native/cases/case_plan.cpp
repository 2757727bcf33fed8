#include "case_plan.hpp"

#include <cmath>

#include "base/tuning.hpp"
#include "run/underflow.hpp"

namespace requisite {
namespace {

// A block should stay in the processor's cache, unless it would be too narrow for vectors.
constexpr double kBytesInCache = 700'000;
constexpr int kNarrowestBlock = 16;
// Reading a case's cells and writing its answers.
constexpr double kOperationsForACase = 200;

Order order_for(const Product& product, Goal goal, double cases, Arena& arena, Host& host) {
    const Order order = greedy_order(product, goal, arena);
    if (!is_worth_a_search(product, order, cases)) return order;
    host.begin_long_work();
    return searched_order(product, goal, order, cases, arena, host);
}

// The memory of one thread.
struct Bench {
    Bench(const Schedule& schedule, Arena& arena)
        : execution(schedule, Arithmetic::kPlain, arena), answers(execution, arena) {}

    Execution execution;
    Answers answers;
    Team alone{1, nullptr};
};

}  // namespace

CasePlan::CasePlan(const Product& product, Goal goal, double cases, Arena& arena, Host& host)
    : tables_(product, arena),
      one_case_(tables_.for_block(1, arena)),
      order_(order_for(one_case_, goal, cases, arena, host)),
      schedule_(one_case_, goal, order_, arena) {}

double CasePlan::peak_bytes() const { return sizeof(double) * schedule_.workspace; }

Vector<double> CasePlan::operations_by_variable() const {
    Vector<double> sums(std::size_t(one_case_.sizes.size));
    for (const Step& step : schedule_.steps) {
        for (const Span<Loop>& loops : {step.kept, step.summed}) {
            for (const Loop& loop : loops) sums[std::size_t(loop.variable)] += step.operations;
        }
    }
    return sums;
}

int CasePlan::block_for(Index cases, double room) const {
    int block = CaseTables::kLargestBlock;
    while (block > kNarrowestBlock && block * peak_bytes() > kBytesInCache) block /= 2;
    while (block > 1 && (block * peak_bytes() > room || block / 2 >= cases)) block /= 2;
    return block;
}

void CasePlan::run(Cells cells, double* out, double room, int threads, Host& host) const {
    const double operations = (schedule_.operations + kOperationsForACase) * double(cells.count);
    // Other groups of cases may be waiting for the host, on other threads.
    if (operations > tuning.operations_of_long_work / 10) host.begin_long_work();
    const auto width = Index(entries_of_answers(one_case_, schedule_.goal));
    Vector<Outcome> outcomes(std::size_t(cells.count));
    {
        // The block is the same for any number of threads, and so are the answers.
        Arena arena;
        const int block = block_for(cells.count, room);
        const Product product = tables_.for_block(block, arena);
        const Schedule schedule(product, schedule_.goal, order_, arena,
                                block > 1 ? Variable(one_case_.sizes.size) : kNoCases);
        const double that_fit = room / (sizeof(double) * schedule.workspace + 1);
        threads = int(std::clamp<double>(that_fit, 1, threads_for(operations, threads)));
        Vector<std::unique_ptr<Bench>> benches;
        for (int member = 0; member < threads; ++member)
            benches.push_back(std::make_unique<Bench>(schedule, arena));

        Team(threads, &host)
            .for_each((cells.count + block - 1) / block, true, [&](Index number, int member) {
                Bench& bench = *benches[std::size_t(member)];
                const Index first = number * block;
                tables_.fill(bench.execution, cells, first, block);
                bench.execution.run(bench.alone);
                for (Index at = first; at < std::min(first + block, cells.count); ++at) {
                    outcomes[std::size_t(at)] =
                        bench.answers.write(out + at * width, int(at - first));
                }
            });
    }
    for (Index at = 0; at < cells.count; ++at) {
        if (outcomes[std::size_t(at)] != Outcome::kFound)
            run_alone(cells, at, out + at * width, host);
    }
}

void CasePlan::run_alone(Cells cells, Index which, double* out, Host& host) const {
    ScratchArena arena;
    const Product product = tables_.for_case(cells, which, arena);
    Team team(1, &host);
    if (!answer_exactly(Schedule(product, schedule_.goal, order_, arena), order_, out, team,
                        host)) {
        std::fill_n(out, Index(entries_of_answers(product, schedule_.goal)),
                    std::numeric_limits<double>::quiet_NaN());
    }
    host.poll();
}

}  // namespace requisite
