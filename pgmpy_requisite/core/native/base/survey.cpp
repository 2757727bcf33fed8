#include "survey.hpp"

#include <cmath>
#include <limits>

namespace requisite {

Survey survey(const double* values, Index states, Index rows) {
    constexpr Index kRowsAtOnce = 256;
    double row_error = 0;
    for (Index start = 0; start < rows; start += kRowsAtOnce) {
        const Index count = std::min(kRowsAtOnce, rows - start);
        double sums[kRowsAtOnce];
        std::fill_n(sums, count, 0.0);
        for (Index state = 0; state < states; ++state) {
            const double* line = values + state * rows + start;
            for (Index row = 0; row < count; ++row)
                sums[row] += line[row] >= 0 ? line[row] : std::numeric_limits<double>::infinity();
        }
        for (Index row = 0; row < count; ++row)
            row_error = std::max(row_error, std::abs(sums[row] - 1));
    }
    const auto is_certain = [](double value) { return value == 0 || value == 1; };
    return {row_error, std::all_of(values, values + states * rows, is_certain)};
}

}  // namespace requisite
