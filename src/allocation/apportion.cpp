#include "allocation/apportion.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "allocation/planner.h"
#include "allocation/whole_units.h"
#include "distribution/discrete_distribution.h"
#include "distribution/uniform_distribution.h"

namespace allocast {
namespace {

// Terms under which a unit of budget is worth the same everywhere.
Terms even_terms(Terms terms, const double alpha) {
  terms.kappa = terms.w;
  terms.alpha.assign(terms.size(), alpha);
  terms.curves.clear();
  return terms;
}

// Uniform forecasts from 0 to a multiple of each share have quantiles in proportion to the shares.
// The multiple is beyond the budget's reach. Empty if all shares are 0.
Forecasts forecasts_from_shares(const Terms& terms, const double* const shares,
                                const double budget) {
  double smallest = kInfinity;
  double largest = 0;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (shares[i] > 0) smallest = std::min(smallest, shares[i]);
    largest = std::max(largest, shares[i]);
  }
  if (largest == 0) return {};
  smallest = std::max(smallest, 1e-100 * largest);  // So that no multiple overflows.
  const double reach = budget / *std::min_element(terms.w.begin(), terms.w.end()) +
                       *std::max_element(terms.stock.begin(), terms.stock.end());
  Forecasts forecasts(terms.size(), std::make_shared<DiscreteDistribution>(0));
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double top = shares[i] / smallest * std::max(1.0, 2 * reach);
    if (top > 0) forecasts[i] = std::make_shared<UniformDistribution>(0, top);
  }
  return forecasts;
}

// If the fractional amount were the need for certain, the unit that rounds it up would gain its
// remainder.
void round_plan(Terms terms, const double* const fractional, const double budget,
                Heartbeat& heartbeat, double* const rounded) {
  const double total = std::accumulate(fractional, fractional + terms.size(), 0.0);
  if (!std::isfinite(total)) return;
  Forecasts certain(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double amount = std::clamp(fractional[i], terms.lower[i], terms.upper[i]);
    certain[i] = std::make_shared<DiscreteDistribution>(amount);
    terms.stock[i] = 0;
    terms.lower[i] = std::floor(amount);
    terms.upper[i] = std::ceil(amount);
  }
  const double w = terms.w.front();
  const double spent = w * std::min(std::round(total), whole_units_in(budget, w));
  PlanRules rules;
  rules.whole_units = true;
  solve_problem(terms, certain, rules, {spent}, heartbeat,
                [&](std::size_t /*index*/, const Solution& solution) {
                  std::copy(solution.plan.begin(), solution.plan.end(), rounded);
                });
}

}  // namespace

void share_budgets(const StudyTerms& terms, const double* const shares, const Budgets& budgets,
                   const bool whole_units, const Workers& workers, double* const allocation) {
  PlanRules rules;
  rules.whole_units = whole_units;
  workers.run(terms.n_problems, [&](const std::size_t problem, Heartbeat& heartbeat) {
    if (terms.size(problem) == 0 || budgets.count == 0) return;
    // An alpha under 1 leaves unspent what the capacities cannot take.
    const Terms own = even_terms(terms.of(problem), 0.75);
    const std::vector<double> own_budgets = budgets.of(problem);
    const Forecasts forecasts =
        forecasts_from_shares(own, shares + terms.first(problem), own_budgets.back());
    if (forecasts.empty()) return;
    double* const plans = allocation + terms.first(problem) * budgets.count;
    solve_problem(own, forecasts, rules, own_budgets, heartbeat,
                  [&](const std::size_t k, const Solution& solution) {
                    std::copy(solution.plan.begin(), solution.plan.end(), plans + k * own.size());
                  });
  });
}

void round_plans(const StudyTerms& terms, const double* const fractional, const Budgets& budgets,
                 const Workers& workers, double* const allocation) {
  workers.run(terms.n_problems, [&](const std::size_t problem, Heartbeat& heartbeat) {
    if (terms.size(problem) == 0) return;
    const Terms own = even_terms(terms.of(problem), 1);
    for (std::size_t k = 0; k < budgets.count; ++k) {
      const std::size_t at = terms.first(problem) * budgets.count + k * own.size();
      round_plan(own, fractional + at, budgets.begin(problem)[k], heartbeat, allocation + at);
    }
  });
}

}  // namespace allocast
