#ifndef ALLOCAST_ALLOCATION_GROUP_PRICES_H_
#define ALLOCAST_ALLOCATION_GROUP_PRICES_H_

#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

struct GroupPrices {
  // The fall in expected loss per unit by which each group's cap is raised, or minus that per unit
  // by which its floor is lowered; 0 if neither would help.
  std::vector<double> of_groups;
  // The same per unit of budget, which a group at its cap cannot take. Infinite if no group is at a
  // limit, since the solver's multiplier is then right.
  double of_budget;
};

// Under the best plan for `budget`. They come from the margins of the plan, not from the solver's
// multipliers. Those are not unique where a limit lies on a step of a forecast, or where caps add
// up to the budget.
GroupPrices group_prices(const Terms& terms, const Forecasts& forecasts,
                         const std::vector<double>& plan, double budget, bool whole_units,
                         Heartbeat& heartbeat);

}  // namespace allocast

#endif
