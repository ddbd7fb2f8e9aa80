#ifndef ALLOCAST_ALLOCATION_EDGE_RULES_H_
#define ALLOCAST_ALLOCATION_EDGE_RULES_H_

#include <vector>

#include "allocation/demand.h"
#include "allocation/problem.h"

namespace allocast {

// Conventions for budgets that no single price spends. Many plans are then equally good.

// The point on the line from low's plan to high's that costs `budget`. From plans of zeros, this
// scales down in proportion.
void interpolate_plans(const Terms& terms, const Trial& low, const Trial& high, double budget,
                       std::vector<double>& plan);

// Whether units beyond all possible need are handed out. They are if they cost nothing anywhere.
bool spends_surplus(const Terms& terms, const PlanRules& rules);

// Scales `plan` up in proportion, within the upper limits, until it costs `budget`. If only
// targets with nothing have room, they get equal amounts. Returns false if the limits leave some
// of the budget unspent.
bool spread_surplus(const Terms& terms, double budget, std::vector<double>& plan);

// The same two rules, where the limits in `terms` also hold targets to their groups' limits. They
// follow the line that the unheld plans would, and cut it off at those limits. A line between the
// held plans would let a limit that does not bind change how ties are shared.

void interpolate_held_plans(const Terms& terms, const Trial& low, const Trial& high,
                            const std::vector<double>& unheld_low,
                            const std::vector<double>& unheld_high, double budget,
                            std::vector<double>& plan);

bool spread_held_surplus(const Terms& terms, const std::vector<double>& unheld, double budget,
                         std::vector<double>& plan);

}  // namespace allocast

#endif
