#ifndef ALLOCAST_ALLOCATION_PACKS_H_
#define ALLOCAST_ALLOCATION_PACKS_H_

#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

struct PackedPlan {
  std::vector<double> plan;
  double lambda;
  double gap;  // No plan in whole packs expects a loss that is less by more than this.
};

// The best plan in whole packs that a bounded search finds, starting from the best `divisible`
// one. This is a knapsack problem, so on a large one a gap can remain. Throws if it finds no plan
// that keeps the groups' limits, or if a score would rest on a plan that is not proven best.
PackedPlan pack_plan(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
                     const std::vector<double>& divisible, double budget, Heartbeat& heartbeat);

}  // namespace allocast

#endif
