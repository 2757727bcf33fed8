// The sizes at which the core changes its way. Work is counted, never timed, so that every run
// takes the same way. Tests lower these, to send small networks the way of large ones.
#pragma once

namespace requisite {

struct Tuning {
    // Pruning by value is tried once a plan has this many operations for each given entry.
    double operations_worth_pruning = 10;
    // A unit of effort in the search for an order is spent for this many operations at stake.
    double operations_for_an_effort = 150;
    // A step with fewer operations takes the plainest kernel.
    double operations_worth_vectors = 128;
    // A step with fewer operations runs on one thread.
    double operations_worth_threads = 100'000;
    // More operations than this are long work.
    double operations_of_long_work = 3'000'000;
    // A smaller table keeps its place in memory after its last use.
    double entries_worth_reusing = 1024;
    // Every entry is a probability, and so is whatever multiplies it on its way to the result. So
    // an underflow changes the result by less than 1e-307, which cannot show in a total above this.
    double smallest_safe_total = 1e-200;
    // Planning and counting a table for one case costs as much as this many operations in a block.
    double operations_for_a_lone_table = 3000;
    // Whether scaling is tried before logarithms.
    bool tries_scaling = true;
};

inline Tuning tuning;

}  // namespace requisite
