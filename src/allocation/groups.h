#ifndef ALLOCAST_ALLOCATION_GROUPS_H_
#define ALLOCAST_ALLOCATION_GROUPS_H_

#include <vector>

#include "allocation/problem.h"

namespace allocast {

// Each group's targets, with those of the groups inside it.
std::vector<Targets> members_of(const Groups& groups);

// Each group's sum of w * x.
std::vector<double> group_costs(const Terms& terms, const std::vector<double>& plan);

// Whether a plan keeps to all the groups' limits, but for rounding.
bool keeps_group_limits(const Terms& terms, const std::vector<double>& plan);

// The smallest budget that meets the floors of all targets and groups.
double cost_of_floors(const Terms& terms);

}  // namespace allocast

#endif
