#include "allocation/planner.h"

#include <algorithm>
#include <cstddef>

#include "allocation/forced_spending.h"
#include "allocation/groups.h"
#include "allocation/packs.h"

namespace allocast {
namespace {

// Throws if a plan that has room stops short of a floor, which only a curved g makes it do.
void check_floor_is_met(const Terms& terms, const double floor) {
  if (terms.curves.empty() || terms.cost(terms.lower) >= floor * (1 - 1e-9)) return;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (terms.lower[i] < terms.upper[i])
      throw TargetFault(i, Fault::kForcedSurplus, terms.lower[i]);
  }
}

// Narrows the limits of one group's members. The cap is solved above the floor's plan, so that ties
// cannot make the two cross.
void hold_members(const Terms& unheld, const Forecasts& forecasts, const Range limits,
                  const bool whole_units, Heartbeat& heartbeat, Terms& held) {
  const auto plan_at = [&](const double amount) {
    const bool narrowed = held.lower != unheld.lower || held.upper != unheld.upper;
    return spend_exactly(held, narrowed ? &unheld : nullptr, forecasts, amount, whole_units,
                         heartbeat);
  };
  if (limits.low > held.cost(held.lower)) {
    held.lower = plan_at(limits.low);
    check_floor_is_met(held, limits.low);
  }
  if (limits.high <= limits.low) {
    held.upper = held.lower;
  } else if (limits.high < held.cost(held.upper)) {
    held.upper = plan_at(limits.high);
  }
}

Terms hold_to_groups(const Terms& terms, const Forecasts& forecasts, const bool whole_units,
                     const double most_spent, Heartbeat& heartbeat) {
  Terms held = terms;
  const std::vector<Targets> all_members = members_of(terms.groups);
  for (std::size_t group = 0; group < all_members.size(); ++group) {
    const Targets& members = all_members[group];
    Range limits{terms.groups.lower[group], terms.groups.upper[group]};
    if (limits.high >= most_spent) limits.high = kInfinity;
    if (members.empty() || (limits.low == 0 && limits.high == kInfinity)) continue;
    Terms own = held.subset(members);
    try {
      hold_members(terms.subset(members), pick(forecasts, members), limits, whole_units, heartbeat,
                   own);
    } catch (const TargetFault& fault) {
      throw TargetFault(members[fault.target], fault.fault, fault.at);
    }
    for (std::size_t i = 0; i < members.size(); ++i) {
      held.lower[members[i]] = own.lower[i];
      held.upper[members[i]] = own.upper[i];
    }
  }
  return held;
}

void solve_within_groups(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
                         const std::vector<double>& budgets, Heartbeat& heartbeat,
                         const Solver::Sink& sink) {
  Solver solver(terms, forecasts, rules, budgets.back(), heartbeat);
  if (terms.groups.size() == 0) return solver.solve(budgets, sink);

  // A plan that keeps the limits unasked stands as it is, to the last digit.
  std::vector<std::size_t> places;
  solver.solve(budgets, [&](const std::size_t k, const Solution& solution) {
    keeps_group_limits(terms, solution.plan) ? sink(k, solution) : places.push_back(k);
  });
  if (places.empty()) return;

  const std::vector<double> limited = pick(budgets, places);
  // Floors are met even if rounding has left the budget just short of them.
  const double most_spent = std::max(limited.back(), cost_of_floors(terms));
  const Terms held = hold_to_groups(terms, forecasts, rules.whole_units, most_spent, heartbeat);
  Solver(held, forecasts, rules, limited.back(), heartbeat, &terms)
      .solve(limited,
             [&](const std::size_t k, const Solution& solution) { sink(places[k], solution); });
}

}  // namespace

void solve_problem(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
                   const std::vector<double>& budgets, Heartbeat& heartbeat,
                   const Solver::Sink& sink) {
  if (terms.pack.empty())
    return solve_within_groups(terms, forecasts, rules, budgets, heartbeat, sink);
  PlanRules divisible = rules;
  divisible.whole_units = false;
  const auto pack = [&](const std::size_t k, const Solution& split) {
    const PackedPlan packed = pack_plan(terms, forecasts, rules, split.plan, budgets[k], heartbeat);
    sink(k, {packed.plan, packed.lambda, split.level, true, split.interpolated, split.held,
             split.iterates, packed.gap, &split.plan});
  };
  solve_within_groups(terms, forecasts, divisible, budgets, heartbeat, pack);
}

}  // namespace allocast
