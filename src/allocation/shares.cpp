#include "allocation/shares.h"

#include <algorithm>
#include <cstddef>
#include <memory>

#include "allocation/planner.h"
#include "distribution/discrete_distribution.h"
#include "distribution/uniform_distribution.h"

namespace allocast {
namespace {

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

}  // namespace

Terms even_terms(Terms terms, const double alpha) {
  terms.kappa = terms.w;
  terms.alpha.assign(terms.size(), alpha);
  terms.curves.clear();
  return terms;
}

void solve_shares(const Terms& terms, const double* const shares, const bool whole_units,
                  const std::vector<double>& budgets, Heartbeat& heartbeat,
                  const Solver::Sink& sink) {
  // An alpha under 1 leaves unspent what the capacities cannot take.
  const Terms own = even_terms(terms, 0.75);
  const Forecasts forecasts = forecasts_from_shares(own, shares, budgets.back());
  if (forecasts.empty()) return;
  PlanRules rules;
  rules.whole_units = whole_units;
  rules.purpose = PlanRules::Purpose::kShare;
  solve_problem(own, forecasts, rules, budgets, heartbeat, sink);
}

}  // namespace allocast
