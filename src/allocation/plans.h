#ifndef ALLOCAST_ALLOCATION_PLANS_H_
#define ALLOCAST_ALLOCATION_PLANS_H_

#include <cstddef>
#include <vector>

#include "allocation/search.h"
#include "allocation/study.h"

namespace allocast {

// Where plans are written. Budgets vary fastest within a problem, and targets within a budget.
// Cells of a problem or budget that has no plan are left as they were.
struct PlanOutput {
  double* allocation;      // Per target.
  double* expected_unmet;  // Per target; null to skip.
  double* lambda;          // The rest are per budget.
  double* level;
  int* extrapolated;
  int* binding;
  int* interpolated;
  std::vector<Iterate>* iterates;  // Null unless the rules keep them.
};

// `budgets` are in increasing order.
Findings plan_study(const Study& study, const std::vector<double>& budgets, const Workers& workers,
                    const PlanOutput& output);

// Per problem and goal: the smallest budget whose plan expects no more unmet need than the goal,
// and what it expects. If none does, an infinite budget and the least that can be expected.
Findings budgets_for_goals(const Study& study, const std::vector<double>& goals,
                           const Workers& workers, double* budgets, double* expected_unmet);

}  // namespace allocast

#endif
