#include "underflow.hpp"

#include <cmath>

#include "base/tuning.hpp"
#include "sampling.hpp"

namespace requisite {
namespace {

Outcome attempt(const Schedule& schedule, Arithmetic arithmetic, double* out, Team& team) {
    ScratchArena arena;
    Execution execution(schedule, arithmetic, arena);
    execution.run(team);
    const Outcome outcome = Answers(execution, arena).write(out);
    if (outcome == Outcome::kFound && schedule.goal == Goal::kSamples)
        write_samples(execution, out, team);
    return outcome;
}

Product logarithms_of(Product product, Arena& arena) {
    product.tables = arena.copy(product.tables);
    for (Tensor& table : product.tables) {
        const Tensor plain = table;
        double* logs = arena.take<double>(plain.entries()).items;
        table.values = logs, table.axes = arena.copy(plain.axes);
        lay_out(table.axes);
        for_each_offset(plain.axes,
                        [&](Index offset) { *logs++ = std::log(plain.values[offset]); });
    }
    return product;
}

}  // namespace

bool answer_exactly(const Schedule& schedule, const Order& order, double* out, Team& team,
                    Host& host) {
    const Product& product = schedule.product;
    Outcome outcome =
        attempt(schedule, product.in_logs ? Arithmetic::kLogs : Arithmetic::kPlain, out, team);
    if (outcome != Outcome::kDoubtful || product.in_logs) return outcome == Outcome::kFound;
    if (tuning.tries_scaling) outcome = attempt(schedule, Arithmetic::kScaled, out, team);
    if (outcome != Outcome::kDoubtful) return outcome == Outcome::kFound;

    constexpr double kSlownessOfLogs = 50;
    const double entries =
        double(product.entries()) + schedule.workspace + entries_of_answers(product, schedule.goal);
    host.require_room(sizeof(double) * entries);
    if (kSlownessOfLogs * schedule.operations > tuning.operations_of_long_work)
        host.begin_long_work();
    Arena arena;
    const Product logs = logarithms_of(product, arena);
    return attempt(Schedule(logs, schedule.goal, order, arena), Arithmetic::kLogs, out, team) ==
           Outcome::kFound;
}

}  // namespace requisite
