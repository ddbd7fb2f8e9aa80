#ifndef ALLOCAST_ALLOCATION_PLANS_H_
#define ALLOCAST_ALLOCATION_PLANS_H_

#include <cstddef>
#include <vector>

#include "allocation/given_plans.h"
#include "allocation/search.h"
#include "allocation/study.h"

namespace allocast {

// Where plans are written. Budgets vary fastest within a problem, and targets within a budget.
// Cells of a problem or budget that has no plan are left as they were.
struct PlanOutput {
  double* allocation;          // Per target.
  const Prospects* prospects;  // Null to skip.
  double* lambda;              // The rest are per budget.
  double* level;
  int* extrapolated;
  int* binding;
  int* interpolated;
  std::vector<Iterate>* iterates;  // Null unless the rules keep them.
  int* filled;  // Per target, not per budget: whether the fallback stood in. Null without one.
  double* group_price;  // Laid out as the amounts, with groups for targets.
  double* gap;          // Per budget: how far the expected loss may lie above the least.
  // Per budget: whether `advised_tolerance` would matter, as far as was looked. Null to skip.
  int* lopsided;
  double advised_tolerance;
};

// With a fallback, targets that have no usable forecast get its amounts, and the others share the
// rest. The figures per budget then refer to those others.
Findings plan_study(const Study& study, const Budgets& budgets, const Workers& workers,
                    const PlanOutput& output);

// The need that each of `holdings`, stock included, is expected to leave unmet at a target.
std::vector<double> expected_unmet_of(const Forecasts& forecasts, std::size_t target,
                                      const std::vector<double>& holdings, Heartbeat& heartbeat);

}  // namespace allocast

#endif
