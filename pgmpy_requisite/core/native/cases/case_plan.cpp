#include "case_plan.hpp"

#include <cmath>

#include "base/tuning.hpp"
#include "blocks.hpp"
#include "run/underflow.hpp"

namespace requisite {
namespace {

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
      order_(order_for(one_case_, goal, greedy_order(one_case_, goal, arena), cases, arena, host)),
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

void CasePlan::run(Cells cells, double* out, double room, int threads, Host& host) const {
    const double operations = (schedule_.operations + kOperationsForACase) * double(cells.count);
    // Other groups of cases may be waiting for the host, on other threads.
    if (operations > tuning.operations_of_long_work / 10) host.begin_long_work();
    const auto width = Index(entries_of_answers(one_case_, schedule_.goal));
    Vector<Outcome> outcomes(std::size_t(cells.count));
    {
        Arena arena;
        const Blocks blocks(tables_, schedule_, order_, cells.count, room, arena);
        const int block = blocks.width;
        threads = blocks.threads_within(room, threads);
        Vector<std::unique_ptr<Bench>> benches;
        for (int member = 0; member < threads; ++member)
            benches.push_back(std::make_unique<Bench>(blocks.schedule, arena));

        Team(threads, &host).for_each(blocks.count, true, [&](Index number, int member) {
            Bench& bench = *benches[std::size_t(member)];
            const Index first = number * block;
            tables_.fill(bench.execution, cells, first, block);
            bench.execution.run(bench.alone);
            for (Index at = first; at < std::min(first + block, cells.count); ++at) {
                outcomes[std::size_t(at)] = bench.answers.write(out + at * width, int(at - first));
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
