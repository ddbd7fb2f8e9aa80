#ifndef ALLOCAST_SCORING_SKILL_H_
#define ALLOCAST_SCORING_SKILL_H_

#include <cstddef>

namespace allocast {

// A matrix with a row per draw. Column i + n_models * j is model i's total on its tasks with j.
struct PairTotals {
  const double* values;
  std::size_t n_draws;
  std::size_t n_models;
};

// Adds to `sums`, a matrix of draws by models, the logs of each model's totals over its rivals'.
// A total counts as at least a millionth of the other's, and two of 0 are equal.
void add_log_ratios(const PairTotals& totals, double* sums);

}  // namespace allocast

#endif
