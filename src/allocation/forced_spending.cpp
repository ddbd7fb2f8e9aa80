#include "allocation/forced_spending.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "allocation/edge_rules.h"
#include "allocation/solver.h"
#include "allocation/whole_units.h"

namespace allocast {
namespace {

struct Attempt {
  std::vector<double> plan;
  bool spent = false;
};

Attempt try_to_spend(const Terms& terms, const Terms* const unheld, const Forecasts& forecasts,
                     const double amount, Heartbeat& heartbeat) {
  Attempt attempt;
  Solver(terms, forecasts, {}, amount, heartbeat, unheld)
      .solve({amount}, [&](std::size_t /*index*/, const Solution& solution) {
        attempt = {solution.plan, solution.binding};
      });
  return attempt;
}

// What a unit of budget adds to a target's loss once all its possible need is met.
double waste_of(const Terms& terms, const std::size_t i) {
  return terms.kappa[i] * (1 - terms.alpha[i]) / terms.w[i];
}

// Paying `subsidy` for each unit of budget spent raises alpha by subsidy * w / kappa, and so turns
// negative prices down to -subsidy into ordinary ones. Targets that waste less than the subsidy
// are full, and those that waste just that much take any surplus.
Attempt try_with_subsidy(Terms terms, const Forecasts& forecasts, const double subsidy,
                         const double amount, Heartbeat& heartbeat) {
  std::vector<bool> takes_surplus(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double waste = waste_of(terms, i);
    if (waste < subsidy * (1 - 16 * kEpsilon)) terms.lower[i] = terms.upper[i];
    takes_surplus[i] = waste <= subsidy * (1 + 16 * kEpsilon);
    terms.alpha[i] = takes_surplus[i]
                         ? 1
                         : std::min(1.0, terms.alpha[i] + subsidy * terms.w[i] / terms.kappa[i]);
  }
  Attempt attempt = try_to_spend(terms, nullptr, forecasts, amount, heartbeat);
  if (attempt.spent) return attempt;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (!takes_surplus[i]) terms.upper[i] = attempt.plan[i];
  }
  attempt.spent = spread_surplus(terms, amount, attempt.plan);
  return attempt;
}

// The subsidies at which some target starts to take surplus, up to the first that takes any amount.
std::vector<double> subsidies_of(const Terms& terms) {
  double most = terms.curves.empty() ? kInfinity : 0;
  std::vector<double> subsidies(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    subsidies[i] = waste_of(terms, i);
    if (std::isinf(terms.upper[i])) most = std::min(most, subsidies[i]);
  }
  std::sort(subsidies.begin(), subsidies.end());
  subsidies.erase(std::upper_bound(subsidies.begin(), subsidies.end(), most), subsidies.end());
  subsidies.erase(std::unique(subsidies.begin(), subsidies.end()), subsidies.end());
  return subsidies;
}

}  // namespace

std::vector<double> spend_exactly(const Terms& terms, const Terms* const unheld,
                                  const Forecasts& forecasts, const double amount,
                                  const bool whole_units, Heartbeat& heartbeat) {
  Attempt best = try_to_spend(terms, unheld, forecasts, amount, heartbeat);
  if (!best.spent) {
    // Bisection for the least subsidy that spends the amount.
    const std::vector<double> subsidies = subsidies_of(terms);
    for (std::size_t first = 0, end = subsidies.size(); first < end;) {
      const std::size_t middle = first + (end - first) / 2;
      Attempt attempt = try_with_subsidy(terms, forecasts, subsidies[middle], amount, heartbeat);
      if (attempt.spent) {
        end = middle;
      } else {
        first = middle + 1;
      }
      if (attempt.spent || !best.spent) best = std::move(attempt);
    }
  }
  if (whole_units) make_whole(terms, forecasts, best.spent, amount, best.plan, heartbeat);
  return std::move(best.plan);
}

}  // namespace allocast
