#include "step.hpp"

#include <cfenv>

#include "base/tuning.hpp"
#include "instructions.hpp"
#include "runs.hpp"

namespace requisite {
namespace {

constexpr Index kNowhere[] = {0};
constexpr Run kOnce{kNowhere, kNowhere, 1};
// With fewer terms than this, vectors do not pay.
constexpr Index kFewestTerms = 8;
constexpr Index kSmallestMatrix = 32;
constexpr Index kNarrowestPanel = 64;
constexpr Index kOperationsInATask = 1 << 15;

// The kept loops as a kernel takes them. It is called once for each combination of `batch`.
struct Tiling {
    Kernel kernel;
    Span<Loop> batch, rows, columns;
};

template <class Test>
Index start_of_last(Span<Loop> loops, Test test) {
    Index start = loops.size;
    while (start > 0 && test(loops[start - 1])) --start;
    return start;
}

bool is_adjacent_in_both(Span<Loop> loops, Index at_least) {
    return !loops.empty() && loops.back().left == 1 && loops.back().right == 1 &&
           loops.back().size >= at_least;
}

Tiling tiling_for(Span<Loop> kept, Span<Loop> summed) {
    const Index columns = start_of_last(kept, [](const Loop& loop) { return loop.left == 0; });
    const Index rows =
        start_of_last(kept.first(columns), [](const Loop& loop) { return loop.right == 0; });
    const Tiling matrix{kMatrix, kept.first(rows), kept.first(columns).from(rows),
                        kept.from(columns)};
    const bool fills_vectors = count_of(matrix.columns) >= kFewestColumns &&
                               count_of(kept.from(rows)) * count_of(summed) >= kSmallestMatrix;
    // With few rows, copying the right operand into lines costs more than the arithmetic.
    if (is_adjacent_in_both(summed, kFewestTerms) &&
        (!fills_vectors || count_of(matrix.rows) < 3)) {
        return {kDot, {}, {}, kept};
    }
    if (fills_vectors) return matrix;
    if (is_adjacent_in_both(kept, kFewestColumns)) {
        return {kElementwise, {}, kept.first(kept.size - 1), kept.from(kept.size - 1)};
    }
    return {kScattered, {}, {}, kept};
}

bool has_adjacent_columns(const Tiling& tiling) {
    constexpr Index kLongEnough = 16;
    const Span<Loop> columns = tiling.columns;
    return (tiling.kernel == kMatrix || tiling.kernel == kElementwise) &&
           columns.back().right == 1 && (columns.size == 1 || columns.back().size >= kLongEnough);
}

// A step cut into tasks, each of which writes its own part of the result.
class Tiles {
  public:
    Tiles(const Tiling& tiling, Span<Loop> summed)
        : kernel_(tiling.kernel),
          has_adjacent_columns_(has_adjacent_columns(tiling)),
          terms_(summed, kernel_ == kMatrix ? kLargestPanel / kNarrowestPanel : kLongestRun,
                 kernel_ == kDot),
          columns_(tiling.columns, up_to_a_run(most_columns()), has_adjacent_columns_),
          rows_(tiling.rows,
                terms_.count() > 1 ? up_to_a_run(kLargestPanel / columns_.longest()) : kLongestRun),
          batch_(tiling.batch,
                 up_to_a_run(kOperationsInATask / (rows_.longest() * columns_.longest()) /
                             terms_.total())) {}

    Index tasks() const { return batch_.count() * columns_.count() * rows_.count(); }

    void run(Index task, Operands operands, const Kernels::ForSemiring& kernel,
             const Scratch& scratch) const {
        const Runs::Place rows = rows_.at(task % rows_.count());
        task /= rows_.count();
        const Runs::Place columns = columns_.at(task % columns_.count());
        const Runs::Place batch = batch_.at(task / columns_.count());
        const Index width = columns_.total();
        static_assert(sizeof(double) * (kRoomInAPanel + kLargestPanel) <= Scratch::kBytes);
        double *const panel = scratch.as<double>(), *const later_terms = panel + kRoomInAPanel;
        REQUISITE_ASSERT(terms_.count() == 1 ||
                         rows.run.count * columns.run.count <= kLargestPanel);
        REQUISITE_ASSERT(kernel_ != kMatrix || has_adjacent_columns_ ||
                         terms_.longest() * columns.run.count <= kLargestPanel);
        for (Index part = 0; part < terms_.count(); ++part) {
            const Runs::Place terms = terms_.at(part);
            const double* left =
                operands.left + (batch.left + rows.left + columns.left + terms.left);
            const double* right =
                operands.right + (batch.right + rows.right + columns.right + terms.right);
            const int count = columns.run.count;
            for (int at = 0; at < batch.run.count; ++at) {
                double* result = operands.result +
                                 ((batch.first + at) * rows_.total() + rows.first) * width +
                                 columns.first;
                kernel.contract[kernel_]({left + batch.run.left[at], right + batch.run.right[at],
                                          part ? later_terms : result, part ? count : width,
                                          rows.run, columns.run, terms.run, has_adjacent_columns_,
                                          panel});
                for (int row = 0; part && row < rows.run.count; ++row)
                    kernel.add_to(result + row * width, later_terms + row * count, count);
            }
        }
    }

  private:
    static Index up_to_a_run(Index count) { return std::clamp<Index>(count, 1, kLongestRun); }

    Index most_columns() const {
        if (kernel_ == kMatrix && !has_adjacent_columns_) return kLargestPanel / terms_.longest();
        if (kernel_ == kMatrix || kernel_ == kElementwise) return kLongestRun;
        return std::max<Index>(8, kOperationsInATask / terms_.total());
    }

    Kernel kernel_;
    bool has_adjacent_columns_;
    Runs terms_, columns_, rows_, batch_;
};

// Returns whether the work made a number underflow or overflow on this thread.
template <class Work>
bool loses_range(const Work& work) {
    std::feclearexcept(FE_UNDERFLOW | FE_OVERFLOW);
    work();
    return std::fetestexcept(FE_UNDERFLOW | FE_OVERFLOW) != 0;
}

template <class Work>
void watched(std::atomic<bool>* lost_range, const Work& work) {
    if (!lost_range) return work();
    if (loses_range(work)) *lost_range = true;
}

// Most steps of most queries have a few short loops, and take less time than listing offsets would.
template <int kTerms>
void sum_in_loops(Span<Loop> kept, const Loop& terms, Operands operands) {
    constexpr Loop kNoLoop{0, 1, 0, 0};
    const Loop outer = kept.size > 2 ? kept[kept.size - 3] : kNoLoop,
               middle = kept.size > 1 ? kept[kept.size - 2] : kNoLoop,
               inner = kept.size > 0 ? kept.back() : kNoLoop;
    const Index to_left = terms.left, to_right = terms.right, count = kTerms ? kTerms : terms.size;
    for (Index a = 0; a < outer.size; ++a) {
        for (Index b = 0; b < middle.size; ++b) {
            const double* left = operands.left + a * outer.left + b * middle.left;
            const double* right = operands.right + a * outer.right + b * middle.right;
            for (Index c = 0; c < inner.size; ++c, left += inner.left, right += inner.right) {
                double sum = left[0] * right[0];
                for (Index term = 1; term < count; ++term)
                    sum += left[term * to_left] * right[term * to_right];
                *operands.result++ = sum;
            }
        }
    }
}

void contract_small(const Step& step, Operands operands, Semiring semiring) {
    if (semiring == kSumOfProducts && step.kept.size <= 3 && step.summed.size <= 1) {
        if (step.summed.empty()) return sum_in_loops<1>(step.kept, {}, operands);
        const Loop& terms = step.summed[0];
        return (terms.size == 2   ? sum_in_loops<2>
                : terms.size == 3 ? sum_in_loops<3>
                                  : sum_in_loops<0>)(step.kept, terms, operands);
    }
    Offsets columns, terms;
    const Tile tile{operands.left,         operands.right,        operands.result, 0,      kOnce,
                    columns.of(step.kept), terms.of(step.summed), false,           nullptr};
    kernels->of[semiring].contract[kScattered](tile);
}

void contract_large(const Step& step, Operands operands, Semiring semiring, Team& team,
                    std::atomic<bool>* lost_range) {
    REQUISITE_ASSERT(step.kept.size <= kMostLoops && step.summed.size <= kMostLoops);
    Loop kept[kMostLoops], summed[kMostLoops];
    const Span<Loop> terms = fused(step.summed, summed);
    const Tiles tiles(tiling_for(fused(step.kept, kept), terms), terms);
    team.for_each(tiles.tasks(), step.operations >= tuning.operations_worth_threads,
                  [&](Index task, int member) {
                      watched(lost_range, [&] {
                          tiles.run(task, operands, kernels->of[semiring], team.scratch_of(member));
                      });
                  });
}

}  // namespace

void contract(const Step& step, Operands operands, Semiring semiring, Team& team,
              std::atomic<bool>* lost_range) {
    if (step.operations > std::min<double>(tuning.operations_worth_vectors, kLongestRun)) {
        return contract_large(step, operands, semiring, team, lost_range);
    }
    watched(lost_range, [&] { contract_small(step, operands, semiring); });
}

}  // namespace requisite
