#include "allocation/evenness.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>

#include "allocation/gains.h"
#include "allocation/planner.h"
#include "allocation/plans.h"
#include "allocation/shares.h"

namespace allocast {
namespace {

// These find the band to one part in a thousand.
constexpr int kHalvings = 10;

bool lies_in(const Terms& band, const std::vector<double>& plan, const double margin = 0) {
  for (std::size_t i = 0; i < plan.size(); ++i) {
    if (plan[i] < band.lower[i] - margin || plan[i] > band.upper[i] + margin) return false;
  }
  return true;
}

// The plan that `solve` gives its sink. Empty if it gives none, or if no whole packs fit.
template <typename Solve>
std::vector<double> plan_from(const Solve& solve) {
  std::vector<double> plan;
  try {
    solve([&](std::size_t /*index*/, const Solution& solution) { plan = solution.plan; });
  } catch (const TargetFault& fault) {
    if (fault.fault != Fault::kNoPacks && fault.fault != Fault::kForcedSurplus) throw;
  }
  return plan;
}

}  // namespace

Evenness::Evenness(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
                   Heartbeat& heartbeat)
    : terms_(terms),
      forecasts_(forecasts),
      rules_(rules),
      heartbeat_(heartbeat),
      need_(terms.size()) {
  for (std::size_t i = 0; i < need_.size(); ++i) {
    need_[i] = expected_unmet_of(forecasts, i, {0}, heartbeat).front();
  }
  if (std::isfinite(terms.cost(need_))) return;
  for (std::size_t i = 0; i < need_.size(); ++i) {
    need_[i] = std::max(0.0, forecasts[i]->quantile(Level::from_probit(0)).value);
  }
}

// The larger of supply and expected need, over the smaller.
double Evenness::factor_from_need(const std::vector<double>& plan) const {
  const double supply = terms_.cost(plan) + terms_.cost(terms_.stock);
  const double need = terms_.cost(need_);
  return supply == need ? 1 : std::max(supply, need) / std::min(supply, need);
}

// It costs what `plan` does, and may split units. Empty if no target expects any need.
std::vector<double> Evenness::even_plan(const std::vector<double>& plan) const {
  Terms divisible = terms_;
  divisible.pack.clear();
  return plan_from([&](const Solver::Sink& sink) {
    solve_shares(divisible, need_.data(), false, {terms_.cost(plan)}, heartbeat_, sink);
  });
}

// It holds the even plan, so some plan in it keeps the groups' limits.
Terms Evenness::band(const std::vector<double>& even, const double closeness) const {
  Terms band = terms_;
  for (std::size_t i = 0; i < even.size(); ++i) {
    const double holding = terms_.stock[i] + even[i];
    double low = even[i] - holding * (1 - closeness);
    double high = even[i] + holding * (1 / closeness - 1);
    if (rules_.whole_units || !terms_.pack.empty()) {
      const double pack = terms_.pack.empty() ? 1 : terms_.pack[i];
      low = pack * std::floor(low / pack + 1e-9);
      high = pack * std::max(0.0, std::ceil(high / pack - 1e-9));
    }
    band.lower[i] = std::clamp(low, terms_.lower[i], terms_.upper[i]);
    band.upper[i] = std::clamp(high, band.lower[i], terms_.upper[i]);
  }
  return band;
}

// Where units cost more than their loss, a budget in cents must not allow more than one in units.
double Evenness::allowance(const std::vector<double>& plan, const double budget,
                           const double tolerance) const {
  const double at_stake = std::inner_product(plan.begin(), plan.end(), terms_.kappa.begin(), 0.0);
  const double cost = terms_.cost(plan);
  return tolerance * budget * (at_stake < cost ? at_stake / cost : 1);
}

std::vector<double> Evenness::best_in(const Terms& band, const double budget) const {
  return plan_from([&](const Solver::Sink& sink) {
    solve_problem(band, forecasts_, rules_, {budget}, heartbeat_, sink);
  });
}

template <typename PlanIn>
std::vector<double> Evenness::narrow(const std::vector<double>& plan, const double allowed,
                                     const double closest, const PlanIn& plan_in) const {
  const std::vector<double> even = even_plan(plan);
  if (even.empty()) return plan;
  std::vector<double> evened = plan;
  const auto accepts = [&](const double closeness) {
    const Terms limits = band(even, closeness);
    if (lies_in(limits, plan)) return true;
    std::vector<double> tried = plan_in(limits, even);
    if (tried.empty() || !(added_loss(terms_, forecasts_, plan, tried, heartbeat_) <= allowed)) {
      return false;
    }
    evened = std::move(tried);
    return true;
  };
  if (accepts(closest)) return evened;
  Range closeness{0, closest};
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = 0.5 * (closeness.low + closeness.high);
    (accepts(middle) ? closeness.low : closeness.high) = middle;
  }
  return evened;
}

std::vector<double> Evenness::even_best(const std::vector<double>& best, const double budget,
                                        const double tolerance) const {
  return narrow(best, allowance(best, budget, tolerance), 1,
                [&](const Terms& limits, const std::vector<double>& /*even*/) {
                  return best_in(limits, budget);
                });
}

std::vector<double> Evenness::even_given(const std::vector<double>& given, const double budget,
                                         const double tolerance, const double closest) const {
  const auto in_proportion = [&](const Terms& limits, const std::vector<double>& even) {
    std::vector<double> shares(given.size());
    for (std::size_t i = 0; i < shares.size(); ++i) {
      // A trace of the even plan lets targets that had nothing take what the others cannot.
      shares[i] = terms_.stock[i] + given[i] + 1e-9 * even[i];
    }
    return plan_from([&](const Solver::Sink& sink) {
      solve_shares(limits, shares.data(), rules_.whole_units, {terms_.cost(given) * (1 + 1e-15)},
                   heartbeat_, sink);
    });
  };
  const double far = std::clamp(factor_from_need(given) - 2.5, 0.0, 1.0);
  const double closeness = closest + far * (1 - closest);
  if (!(closeness > 0)) return given;
  return narrow(given, allowance(given, budget, tolerance), closeness, in_proportion);
}

bool Evenness::would_matter(const std::vector<double>& best, const double budget,
                            const double tolerance) const {
  if (factor_from_need(best) < 2) return false;
  const std::vector<double> even = even_plan(best);
  if (even.empty()) return false;
  const Terms limits = band(even, 0.5);
  // A miss of less than one unit is no cause for alarm.
  if (lies_in(limits, best, 1)) return false;
  const std::vector<double> mended = best_in(limits, budget);
  return !mended.empty() && added_loss(terms_, forecasts_, best, mended, heartbeat_) <=
                                allowance(best, budget, tolerance);
}

}  // namespace allocast
