#ifndef ALLOCAST_ALLOCATION_GOALS_H_
#define ALLOCAST_ALLOCATION_GOALS_H_

#include <vector>

#include "allocation/study.h"

namespace allocast {

// Per problem and goal: the smallest budget whose plan expects no more unmet need than the goal,
// and what it expects. If none does, an infinite budget and the least that can be expected.
Findings budgets_for_goals(const Study& study, const std::vector<double>& goals,
                           const Workers& workers, double* budgets, double* expected_unmet);

}  // namespace allocast

#endif
