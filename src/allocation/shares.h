#ifndef ALLOCAST_ALLOCATION_SHARES_H_
#define ALLOCAST_ALLOCATION_SHARES_H_

#include <vector>

#include "allocation/problem.h"
#include "allocation/solver.h"

namespace allocast {

// Terms under which a unit of budget is worth the same everywhere.
Terms even_terms(Terms terms, double alpha);

// As solve_problem(), for the plans that bring each target, with its stock, to a common multiple of
// its share, as far as the limits allow. What they cannot take stays unspent. If all `shares` are
// 0, `sink` gets nothing.
void solve_shares(const Terms& terms, const double* shares, bool whole_units,
                  const std::vector<double>& budgets, Heartbeat& heartbeat,
                  const Solver::Sink& sink);

}  // namespace allocast

#endif
