#ifndef ALLOCAST_ALLOCATION_PLANNER_H_
#define ALLOCAST_ALLOCATION_PLANNER_H_

#include <vector>

#include "allocation/problem.h"
#include "allocation/solver.h"

namespace allocast {

// The plans of least expected loss under all of `terms`, the groups' limits included. No budget is
// below the one before, or below the cost of the floors. `sink` gets each budget's place once, but
// with groups not in order.
//
// A group's best plan only grows with what it may spend. So its plans at its own floor and cap are
// limits for its members: any plan between them keeps the group's limits, and a best plan lies
// between them. From the innermost group outwards, this leaves a problem for the one solver.
// With packs, its plan is where pack_plan() starts.
void solve_problem(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
                   const std::vector<double>& budgets, Heartbeat& heartbeat,
                   const Solver::Sink& sink);

}  // namespace allocast

#endif
