#ifndef ALLOCAST_ALLOCATION_GOALS_H_
#define ALLOCAST_ALLOCATION_GOALS_H_

#include <functional>
#include <vector>

#include "allocation/study.h"

namespace allocast {

// What is amiss with each target's holding, stock included. It never rises as holdings grow.
using Shortfall = std::function<double(const std::vector<double>&)>;

struct GoalResult {
  double budget;
  double shortfall;
};

// The smallest budget whose plan has a shortfall of at most `goal`. If none has, an infinite budget
// and the least shortfall.
GoalResult meet_goal(const Job& job, const PlanRules& rules, const Shortfall& shortfall,
                     double goal);

// Per problem and goal: the smallest budget whose plan expects no more unmet need than the goal,
// and what it expects. If none does, an infinite budget and the least that can be expected.
Findings budgets_for_goals(const Study& study, const std::vector<double>& goals,
                           const Workers& workers, double* budgets, double* expected_unmet);

}  // namespace allocast

#endif
