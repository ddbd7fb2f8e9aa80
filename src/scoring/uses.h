#ifndef ALLOCAST_SCORING_USES_H_
#define ALLOCAST_SCORING_USES_H_

#include <cstddef>

#include "allocation/study.h"

namespace allocast {

// Plans and the oracle's, each problem by problem, then budget by budget.
struct WeightedPlans {
  const double* allocation;
  const double* oracle;
  const double* weights;  // Per problem and budget.
  std::size_t n_budgets;
};

// Per target; each starts at 0.
struct Uses {
  double* met;
  double* met_by_oracle;
  double* idle;  // Of the units allocated. Stock is used first.
};

// What became of each target's units, as a weighted sum over budgets.
void add_uses(const StudyTerms& terms, const WeightedPlans& plans, const double* need,
              const Uses& uses);

// Adds to each target's `sums` its `amounts`, which lie as plans do, times their budgets'
// `weights`.
void add_over_budgets(const StudyTerms& terms, const double* amounts, const double* weights,
                      std::size_t n_budgets, double* sums);

}  // namespace allocast

#endif
