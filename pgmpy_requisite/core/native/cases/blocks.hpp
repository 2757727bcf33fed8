// What the plans for many cases have in common: one order, and blocks that stay in the cache.
#pragma once

#include "case_tables.hpp"

namespace requisite {

// Reading a case's cells and writing its answers.
constexpr double kOperationsForACase = 200;

// Returns a first order, or a better one if this many uses justify the search.
inline Order order_for(const Product& product, Goal goal, Order first, double uses, Arena& arena,
                       Host& host) {
    if (!is_worth_a_search(product, first, uses)) return first;
    host.begin_long_work();
    return searched_order(product, goal, first, uses, arena, host);
}

// The steps for a block of cases. It is the same for any number of threads, and so are the answers.
struct Blocks {
    // It follows the schedule for one case, in about `room` bytes.
    Blocks(const CaseTables& tables, const Schedule& one_case, const Order& order, Index cases,
           double room, Arena& arena)
        : width(width_for(sizeof(double) * one_case.workspace, cases, room)),
          count((cases + width - 1) / width),
          product(tables.for_block(width, arena)),
          schedule(product, one_case.goal, order, arena,
                   width > 1 ? Variable(one_case.product.sizes.size) : kNoCases) {}
    Blocks(const Blocks&) = delete;

    // Returns how many of these threads have work enough, and room for a block each.
    int threads_within(double room, int threads) const {
        const double operations =
            (schedule.operations + kOperationsForACase * width) * double(count);
        const double that_fit = room / (sizeof(double) * schedule.workspace + 1);
        return int(std::clamp<double>(that_fit, 1, threads_for(operations, threads)));
    }

    const int width;
    const Index count;
    const Product product;
    const Schedule schedule;

  private:
    static int width_for(double bytes_for_a_case, Index cases, double room) {
        // A block should stay in the processor's cache, unless it would be too narrow for vectors.
        constexpr double kBytesInCache = 700'000;
        constexpr int kNarrowest = 16;
        int width = CaseTables::kLargestBlock;
        while (width > kNarrowest && width * bytes_for_a_case > kBytesInCache) width /= 2;
        while (width > 1 && (width * bytes_for_a_case > room || width / 2 >= cases)) width /= 2;
        return width;
    }
};

}  // namespace requisite
