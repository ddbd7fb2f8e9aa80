#include "allocation/groups.h"

#include <algorithm>
#include <cstddef>

namespace allocast {

std::vector<Targets> members_of(const Groups& groups) {
  std::vector<Targets> members(groups.size());
  for (std::size_t i = 0; i < groups.of_target.size(); ++i) {
    for (int group = groups.of_target[i]; group != Groups::kNone; group = groups.parent[group]) {
      members[group].push_back(i);
    }
  }
  return members;
}

std::vector<double> group_costs(const Terms& terms, const std::vector<double>& plan) {
  const Groups& groups = terms.groups;
  std::vector<double> costs(groups.size());
  for (std::size_t i = 0; i < groups.of_target.size(); ++i) {
    if (groups.of_target[i] != Groups::kNone) costs[groups.of_target[i]] += terms.w[i] * plan[i];
  }
  for (std::size_t group = 0; group < groups.size(); ++group) {
    if (groups.parent[group] != Groups::kNone) costs[groups.parent[group]] += costs[group];
  }
  return costs;
}

bool keeps_group_limits(const Terms& terms, const std::vector<double>& plan) {
  constexpr double kRounding = 1e-13;
  const std::vector<double> costs = group_costs(terms, plan);
  for (std::size_t group = 0; group < costs.size(); ++group) {
    if (costs[group] < terms.groups.lower[group] * (1 - kRounding) ||
        costs[group] > terms.groups.upper[group] * (1 + kRounding)) {
      return false;
    }
  }
  return true;
}

double cost_of_floors(const Terms& terms) {
  const Groups& groups = terms.groups;
  std::vector<double> costs = group_costs(terms, terms.lower);
  double total = terms.cost(terms.lower);
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const double added = std::max(0.0, groups.lower[group] - costs[group]);
    total += added;
    for (int outer = groups.parent[group]; outer != Groups::kNone; outer = groups.parent[outer]) {
      costs[outer] += added;
    }
  }
  return total;
}

}  // namespace allocast
