#include "allocation/goals.h"

#include <algorithm>
#include <cmath>

#include "allocation/groups.h"
#include "allocation/planner.h"
#include "allocation/plans.h"
#include "allocation/whole_units.h"

namespace allocast {
namespace {

// The shortfall of the best plan for one budget.
double shortfall_at(const Job& job, const PlanRules& rules, const Shortfall& shortfall,
                    const double budget) {
  std::vector<double> holdings = job.terms.stock;
  const auto add_up = [&](std::size_t /*index*/, const Solution& solution) {
    for (std::size_t i = 0; i < holdings.size(); ++i) holdings[i] += solution.plan[i];
  };
  try {
    solve_problem(job.terms, job.forecasts, rules, {budget}, job.heartbeat, add_up);
  } catch (const TargetFault& fault) {
    // Whole packs may need more than the floors' cost to meet the groups' floors.
    if (fault.fault != Fault::kNoPacks ||
        budget > 2 * cost_of_floors(job.terms) + job.terms.cost(job.terms.pack))
      throw;
    return 1e100;
  }
  return shortfall(holdings);
}

// Whether even the highest amounts allowed leave some chance of unmet need. Expected unmet need
// underflows to 0 far up an endless tail, which must not pass for certainty.
bool always_at_risk(const Job& job) {
  return std::any_of(job.forecasts.begin(), job.forecasts.end(), [](const auto& forecast) {
    return std::isinf(forecast->quantile(Level::from_probit(kInfinity)).value);
  });
}

}  // namespace

GoalResult meet_goal(const Job& job, const PlanRules& rules, const Shortfall& shortfall,
                     const double goal) {
  const double w = job.terms.w.front();
  const bool in_units = rules.whole_units && job.terms.pack.empty();
  double most = in_units ? 1e15 * w : 1e100;
  for (std::size_t i = 0; i < job.terms.pack.size(); ++i) {
    most = std::min(most, 1e12 * job.terms.w[i] * job.terms.pack[i]);
  }
  const auto at = [&](const double budget) {
    return Bracket::Point{budget, -shortfall_at(job, rules, shortfall, budget)};
  };
  // Plans only grow with the budget, so the shortfall only falls.
  Bracket::Point low = at(cost_of_floors(job.terms));
  if (-low.value <= goal) return {low.at, -low.value};
  if (std::isinf(low.value)) return {kInfinity, kInfinity};
  if (goal == 0 && always_at_risk(job)) return {kInfinity, 0};
  Bracket::Point high = at(std::min(most, 2 * low.at - low.value * w));
  while (-high.value > goal) {
    if (high.at >= most) return {kInfinity, -high.value};
    low = high;
    high = at(std::min(most, 16 * high.at));
  }
  double budget = first_reaching([&](const double k) { return at(k).value; }, -goal, low, high,
                                 {in_units ? 1e12 * w : 1e-40, 1e-13});
  if (in_units) budget = w * whole_units_in(budget, w);
  if (!job.terms.pack.empty()) {
    solve_problem(job.terms, job.forecasts, rules, {budget}, job.heartbeat,
                  [&](std::size_t /*index*/, const Solution& solution) {
                    budget = job.terms.cost(solution.plan);
                  });
  }
  return {budget, -at(budget).value};
}

Findings budgets_for_goals(const Study& study, const std::vector<double>& goals,
                           const Workers& workers, double* const budgets,
                           double* const expected_unmet) {
  return for_each_job(study, {goals.data(), goals.size()}, workers, [&](const Job& job) {
    const Shortfall unmet = [&](const std::vector<double>& holdings) {
      double sum = 0;
      for (std::size_t i = 0; i < holdings.size(); ++i)
        sum += expected_unmet_of(job.forecasts, i, {holdings[i]}, job.heartbeat).front();
      return sum;
    };
    for (std::size_t k = 0; k < job.budgets.size(); ++k) {
      const GoalResult result = meet_goal(job, study.rules, unmet, job.budgets[k]);
      const std::size_t cell = job.problem * goals.size() + job.first_budget + k;
      budgets[cell] = result.budget;
      expected_unmet[cell] = result.shortfall;
    }
  });
}

}  // namespace allocast
