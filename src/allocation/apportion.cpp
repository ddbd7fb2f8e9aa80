#include "allocation/apportion.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "allocation/planner.h"
#include "allocation/shares.h"
#include "allocation/whole_units.h"
#include "distribution/discrete_distribution.h"

namespace allocast {
namespace {

// If the fractional amount were the need for certain, the unit that rounds it up would gain its
// remainder.
void round_plan(const Terms& terms, const double* const fractional, const double budget,
                Heartbeat& heartbeat, double* const rounded) {
  const double total = std::accumulate(fractional, fractional + terms.size(), 0.0);
  if (!std::isfinite(total)) return;
  Terms near = terms;
  Forecasts certain(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double amount = std::clamp(fractional[i], terms.lower[i], terms.upper[i]);
    const double pack = terms.pack.empty() ? 1 : terms.pack[i];
    certain[i] = std::make_shared<DiscreteDistribution>(amount);
    near.stock[i] = 0;
    near.lower[i] = std::max(terms.lower[i], pack * std::floor(amount / pack));
    near.upper[i] = std::min(terms.upper[i], pack * std::ceil(amount / pack));
  }
  const double w = terms.w.front();
  const double spent =
      terms.pack.empty() ? w * std::min(std::round(total), whole_units_in(budget, w)) : budget;
  PlanRules rules;
  rules.whole_units = true;
  rules.purpose = PlanRules::Purpose::kShare;
  const auto keep = [&](std::size_t /*index*/, const Solution& solution) {
    std::copy(solution.plan.begin(), solution.plan.end(), rounded);
  };
  try {
    solve_problem(near, certain, rules, {spent}, heartbeat, keep);
  } catch (const TargetFault&) {
    // Groups' limits can rule out all the nearest packs.
    near.lower = terms.lower;
    near.upper = terms.upper;
    solve_problem(near, certain, rules, {spent}, heartbeat, keep);
  }
}

// A budget at which no whole packs keep the limits is left as it was.
template <typename Work>
void where_packs_fit(const Work& work) {
  try {
    work();
  } catch (const TargetFault& fault) {
    if (fault.fault != Fault::kNoPacks) throw;
  }
}

}  // namespace

void share_budgets(const StudyTerms& terms, const double* const shares, const Budgets& budgets,
                   const bool whole_units, const Workers& workers, double* const allocation) {
  workers.run(terms.n_problems, [&](const std::size_t problem, Heartbeat& heartbeat) {
    const std::size_t n = terms.size(problem);
    if (n == 0 || budgets.count == 0) return;
    double* const plans = allocation + terms.first(problem) * budgets.count;
    where_packs_fit([&] {
      solve_shares(terms.of(problem), shares + terms.first(problem), whole_units,
                   budgets.of(problem), heartbeat,
                   [&](const std::size_t k, const Solution& solution) {
                     std::copy(solution.plan.begin(), solution.plan.end(), plans + k * n);
                   });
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
      where_packs_fit([&] {
        round_plan(own, fractional + at, budgets.begin(problem)[k], heartbeat, allocation + at);
      });
    }
  });
}

}  // namespace allocast
