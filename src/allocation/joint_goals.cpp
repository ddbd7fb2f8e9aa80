#include "allocation/joint_goals.h"

#include <algorithm>
#include <cmath>

#include "allocation/goals.h"
#include "distribution/draws.h"
#include "numeric/quadrature.h"

namespace allocast {
namespace {

// Given the shock that all targets share, their needs are independent.
double chance_by_copula(const Job& job, const std::vector<double>& holdings,
                        const double correlation) {
  std::vector<double> probits;
  for (std::size_t i = 0; i < holdings.size(); ++i) {
    const double risk = job.forecasts[i]->survival(holdings[i]);
    if (risk >= 1) return 0;
    if (risk > 0) probits.push_back(normal_upper_quantile(risk));
  }
  if (probits.empty()) return 1;
  const double least = *std::min_element(probits.begin(), probits.end());
  if (correlation == 1) return normal_survival(-least);
  const double shared = std::sqrt(correlation);
  const double own = std::sqrt(1 - correlation);
  const auto given = [&](const double shock) {
    double chance = 1;
    for (const double z : probits) chance *= normal_survival((shared * shock - z) / own);
    job.heartbeat.beat(8 * probits.size());
    return chance;
  };
  if (correlation == 0) return given(0);
  constexpr double kReach = 9;
  // A high correlation makes the integrand a step, near where the first target runs short.
  std::vector<double> breaks{-kReach, 0, kReach};
  for (const double away : {-6.0, 0.0, 6.0})
    breaks.push_back(std::clamp((least + away * own) / shared, -kReach, kReach));
  const BatchFunction integrand = [&](std::vector<double> shocks) {
    for (double& shock : shocks) shock = normal_density(shock) * given(shock);
    return shocks;
  };
  return integrate(integrand, breaks, 1e-10).value;
}

double chance_by_draws(const std::vector<std::vector<double>>& draws,
                       const std::vector<double>& holdings) {
  std::vector<bool> is_met(draws.front().size(), true);
  for (std::size_t i = 0; i < holdings.size(); ++i) {
    for (std::size_t draw = 0; draw < is_met.size(); ++draw) {
      if (draws[i].at(draw) > holdings[i]) is_met[draw] = false;
    }
  }
  return static_cast<double>(std::count(is_met.begin(), is_met.end(), true)) /
         static_cast<double>(is_met.size());
}

}  // namespace

Findings budgets_for_chances(const Study& study, const std::vector<double>& chances,
                             const double correlation, const Workers& workers,
                             double* const budgets, double* const reached) {
  return for_each_job(study, {chances.data(), chances.size()}, workers, [&](const Job& job) {
    std::vector<std::vector<double>> draws;
    for (std::size_t i = 0; std::isnan(correlation) && i < job.terms.size(); ++i)
      draws.push_back(draws_by_id(study.table, job.first_target + i));
    const Shortfall risk = [&](const std::vector<double>& holdings) {
      return 1 - (draws.empty() ? chance_by_copula(job, holdings, correlation)
                                : chance_by_draws(draws, holdings));
    };
    for (std::size_t k = 0; k < job.budgets.size(); ++k) {
      // 1 - 0.9 is just under a tenth in doubles, and nine draws in ten must do.
      const double goal = job.budgets[k] == 1 ? 0 : 1 - job.budgets[k] + 1e-14;
      const GoalResult result = meet_goal(job, study.rules, risk, goal);
      const std::size_t cell = job.problem * chances.size() + job.first_budget + k;
      budgets[cell] = result.budget;
      reached[cell] = 1 - std::min(result.shortfall, 1.0);
    }
  });
}

}  // namespace allocast
