#include "allocation/gaps.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "allocation/groups.h"
#include "allocation/whole_units.h"

namespace allocast {
namespace {

// In whole units the difference is taken in units: 0.3 - 0.2 would not buy one at 0.1.
double left_of(const double limit, const double used, const Terms& terms, const bool whole_units) {
  if (!whole_units || !terms.pack.empty()) return std::max(0.0, limit - used);
  const double w = terms.w.front();
  return w * std::max(0.0, whole_units_in(limit, w) - std::ceil(used / w * (1 - 1e-13)));
}

// The groups of the free targets, with what the pinned ones use of their limits taken off.
Groups groups_left(const Terms& terms, const Targets& free, const Targets& pinned,
                   const double* const fallback, const bool whole_units) {
  std::vector<double> plan(terms.size());
  for (const std::size_t i : pinned) plan[i] = fallback[i];
  const std::vector<double> used = group_costs(terms, plan);
  Groups groups = terms.groups;
  groups.of_target = pick(groups.of_target, free);
  for (std::size_t group = 0; group < groups.size(); ++group) {
    groups.lower[group] = left_of(groups.lower[group], used[group], terms, whole_units);
    groups.upper[group] = left_of(groups.upper[group], used[group], terms, whole_units);
  }
  return groups;
}

}  // namespace

std::vector<Remainder> remainders_of(const Job& job, const Targets& free, const Targets& pinned,
                                     const double* const fallback, const bool whole_units) {
  const Terms& terms = job.terms;
  std::vector<std::pair<double, std::size_t>> left;
  for (std::size_t k = 0; k < job.budgets.size(); ++k) {
    double used = 0;
    for (const std::size_t i : pinned) used += terms.w[i] * fallback[k * terms.size() + i];
    if (!std::isnan(used)) left.emplace_back(left_of(job.budgets[k], used, terms, whole_units), k);
  }
  // A larger budget can leave less, if the fallback grows faster than it.
  std::sort(left.begin(), left.end());

  std::vector<Remainder> remainders;
  for (const auto& [budget, k] : left) {
    // What is left of the groups' limits differs from budget to budget.
    if (remainders.empty() || terms.groups.size() > 0) {
      remainders.push_back({terms.subset(free), {}, {}});
      remainders.back().terms.groups =
          groups_left(terms, free, pinned, fallback + k * terms.size(), whole_units);
    }
    remainders.back().budgets.push_back(budget);
    remainders.back().places.push_back(k);
  }
  return remainders;
}

}  // namespace allocast
