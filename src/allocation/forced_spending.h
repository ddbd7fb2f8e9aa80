#ifndef ALLOCAST_ALLOCATION_FORCED_SPENDING_H_
#define ALLOCAST_ALLOCATION_FORCED_SPENDING_H_

#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// The best plan that costs `amount` exactly, even where the last units add to the loss. `unheld`
// is as for the Solver. The plan costs less only if the upper limits allow no more, or if under a
// curved g more would add to the loss: that part of the loss is not convex, so no price finds it.
std::vector<double> spend_exactly(const Terms& terms, const Terms* unheld,
                                  const Forecasts& forecasts, double amount, bool whole_units,
                                  Heartbeat& heartbeat);

}  // namespace allocast

#endif
