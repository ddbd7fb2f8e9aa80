#ifndef ALLOCAST_ALLOCATION_GROUP_PRICES_H_
#define ALLOCAST_ALLOCATION_GROUP_PRICES_H_

#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// For each group, under the best plan for `budget`: the fall in expected loss per unit by which its
// cap is raised, or minus that per unit by which its floor is lowered; 0 if neither would help.
//
// They come from the margins of the plan, not from the solver's multipliers. Those are not unique
// where a limit lies on a step of a forecast, or where caps add up to the budget.
std::vector<double> group_prices(const Terms& terms, const Forecasts& forecasts,
                                 const std::vector<double>& plan, double budget, bool whole_units,
                                 Heartbeat& heartbeat);

}  // namespace allocast

#endif
