#ifndef ALLOCAST_ALLOCATION_WHOLE_UNITS_H_
#define ALLOCAST_ALLOCATION_WHOLE_UNITS_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// 0.3 buys three units at 0.1 each, although 0.3 / 0.1 is just under 3 in doubles.
inline double whole_units_in(const double budget, const double w) {
  const double units = budget / w;
  return std::floor(units + std::max(2 * kEpsilon * units, std::min(1e-13 * units, 1e-3)));
}

// Turns the best continuous plan into the best plan in whole units, and returns the worth of one
// more unit of budget. Only the unit that straddles each amount can be out of order in marginal
// gain, so the work grows with the number of targets and not with the budget. With
// `spend_all`, units that gain nothing are handed out too.
double make_whole(const Terms& terms, const Forecasts& forecasts, bool spend_all, double budget,
                  std::vector<double>& plan, Heartbeat& heartbeat);

}  // namespace allocast

#endif
