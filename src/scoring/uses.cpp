#include "scoring/uses.h"

#include <algorithm>

namespace allocast {

void add_uses(const StudyTerms& terms, const WeightedPlans& plans, const double* const need,
              const Uses& uses) {
  std::size_t at = 0;
  for (std::size_t cell = 0; cell < terms.n_problems * plans.n_budgets; ++cell) {
    const std::size_t problem = cell / plans.n_budgets;
    const double weight = plans.weights[cell];
    for (std::size_t i = terms.first(problem); i < terms.first(problem + 1); ++i, ++at) {
      const double stock = terms.stock.size == 0 ? 0 : terms.stock[i];
      const double held = stock + plans.allocation[at];
      uses.met[i] += weight * std::min(held, need[i]);
      uses.met_by_oracle[i] += weight * std::min(stock + plans.oracle[at], need[i]);
      uses.idle[i] += weight * std::min(std::max(held - need[i], 0.0), plans.allocation[at]);
    }
  }
}

void add_over_budgets(const StudyTerms& terms, const double* amounts, const double* const weights,
                      const std::size_t n_budgets, double* const sums) {
  for (std::size_t cell = 0; cell < terms.n_problems * n_budgets; ++cell) {
    const std::size_t problem = cell / n_budgets;
    for (std::size_t i = terms.first(problem); i < terms.first(problem + 1); ++i, ++amounts) {
      if (weights[cell] > 0) sums[i] += weights[cell] * *amounts;
    }
  }
}

}  // namespace allocast
