#include "allocation/plans.h"

#include <algorithm>
#include <cmath>

#include "allocation/quantile_ladder.h"
#include "allocation/solver.h"
#include "allocation/whole_units.h"

namespace allocast {
namespace {

double expected_unmet_of(const Job& job, const std::size_t target, const double amount) {
  job.heartbeat.beat(500);
  try {
    return job.forecasts[target]->survival_integral(amount, kInfinity);
  } catch (const NotMonotone& fall) {
    throw TargetFault(target, Fault::kFallingCdf, fall.at);
  }
}

// The expected unmet need of the best plan for one budget.
double expected_unmet_at(const Job& job, const PlanRules& rules, const double budget) {
  double sum = 0;
  Solver(job.terms, job.forecasts, rules, budget, job.heartbeat)
      .solve({budget}, [&](std::size_t /*index*/, const Solution& solution) {
        for (std::size_t i = 0; i < job.terms.size(); ++i) {
          sum += expected_unmet_of(job, i, solution.plan[i]);
        }
      });
  return sum;
}

// Whether even the highest amounts allowed leave some chance of unmet need. Expected unmet need
// underflows to 0 far up an endless tail, which must not pass for certainty.
bool always_at_risk(const Job& job) {
  return std::any_of(job.forecasts.begin(), job.forecasts.end(), [](const auto& forecast) {
    return std::isinf(forecast->quantile(Level::from_probit(kInfinity)).value);
  });
}

struct GoalResult {
  double budget;
  double expected_unmet;
};

GoalResult meet_goal(const Job& job, const PlanRules& rules, const double goal) {
  const double w = job.terms.w.front();
  const double most = rules.whole_units ? 1e15 * w : 1e100;
  const auto at = [&](const double budget) {
    return Bracket::Point{budget, -expected_unmet_at(job, rules, budget)};
  };
  // Plans only grow with the budget, so expected unmet need only falls.
  Bracket::Point low = at(job.terms.cost(job.terms.lower));
  if (-low.value <= goal) return {low.at, -low.value};
  if (std::isinf(low.value)) return {kInfinity, kInfinity};
  if (goal == 0 && always_at_risk(job)) return {kInfinity, 0};
  Bracket::Point high = at(2 * low.at - low.value * w);
  while (-high.value > goal) {
    if (high.at >= most) return {kInfinity, -high.value};
    low = high;
    high = at(std::min(most, 16 * high.at));
  }
  double budget = first_reaching([&](const double k) { return at(k).value; }, -goal, low, high,
                                 {rules.whole_units ? 1e12 * w : 1e-40, 1e-13});
  if (rules.whole_units) budget = w * whole_units_in(budget, w);
  return {budget, -at(budget).value};
}

}  // namespace

Findings plan_study(const Study& study, const std::vector<double>& budgets, const Workers& workers,
                    const PlanOutput& output) {
  return for_each_job(study, budgets, workers, [&](const Job& job) {
    const std::size_t n = job.terms.size();
    const std::size_t first_cell = job.problem * budgets.size() + job.first_budget;
    const std::size_t first_amount = job.first_target * budgets.size() + job.first_budget * n;

    if (study.from_quantiles_alone) {
      const QuantileLadder ladder(study.table, job);
      for (std::size_t k = 0; k < job.budgets.size(); ++k) {
        const auto step = ladder.find(job.budgets[k]);
        if (!step) continue;
        for (std::size_t i = 0; i < n; ++i) {
          output.allocation[first_amount + k * n + i] =
              step->mix(step->low.plan[i], step->high.plan[i]);
        }
        const double level = step->mix(step->low.level, step->high.level);
        output.level[first_cell + k] = level;
        output.lambda[first_cell + k] = job.terms.kappa.front() / job.terms.w.front() * (1 - level);
        output.extrapolated[first_cell + k] = 0;
        job.heartbeat.beat(n);
      }
      return;
    }

    Solver solver(job.terms, job.forecasts, study.rules, budgets.back(), job.heartbeat);
    solver.solve(job.budgets, [&](const std::size_t k, const Solution& solution) {
      std::copy(solution.plan.begin(), solution.plan.end(),
                output.allocation + first_amount + k * n);
      for (std::size_t i = 0; i < n && output.expected_unmet != nullptr; ++i) {
        output.expected_unmet[first_amount + k * n + i] =
            expected_unmet_of(job, i, solution.plan[i]);
      }
      output.lambda[first_cell + k] = solution.lambda;
      output.level[first_cell + k] = solution.level;
      output.extrapolated[first_cell + k] = static_cast<int>(solver.is_extrapolated(solution));
      output.binding[first_cell + k] = static_cast<int>(solution.binding);
      output.interpolated[first_cell + k] = static_cast<int>(solution.interpolated);
      if (output.iterates != nullptr) output.iterates[first_cell + k] = solution.iterates;
    });
  });
}

Findings budgets_for_goals(const Study& study, const std::vector<double>& goals,
                           const Workers& workers, double* const budgets,
                           double* const expected_unmet) {
  return for_each_job(study, goals, workers, [&](const Job& job) {
    for (std::size_t k = 0; k < job.budgets.size(); ++k) {
      const GoalResult result = meet_goal(job, study.rules, job.budgets[k]);
      const std::size_t cell = job.problem * goals.size() + job.first_budget + k;
      budgets[cell] = result.budget;
      expected_unmet[cell] = result.expected_unmet;
    }
  });
}

}  // namespace allocast
