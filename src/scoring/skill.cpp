#include "scoring/skill.h"

#include <algorithm>
#include <cmath>

namespace allocast {

void add_log_ratios(const PairTotals& totals, double* const sums) {
  constexpr double kLargestRatio = 1e6;
  const std::size_t n = totals.n_draws;
  for (std::size_t i = 0; i < totals.n_models; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double* const own = totals.values + n * (i + totals.n_models * j);
      const double* const rival = totals.values + n * (j + totals.n_models * i);
      for (std::size_t draw = 0; draw < n; ++draw) {
        // The larger always goes on top, so that models with equal scores get equal sums.
        const double a = own[draw];
        const double b = rival[draw];
        const double ratio = (a < b ? b : a) / (a < b ? a : b);
        if (!(ratio >= 1)) continue;
        const double gap = std::copysign(std::log(std::min(ratio, kLargestRatio)), a - b);
        sums[n * i + draw] += gap;
        sums[n * j + draw] -= gap;
      }
    }
  }
}

}  // namespace allocast
