#include "allocation/outcome.h"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "distribution/discrete_distribution.h"

namespace allocast {
namespace {

using Values = Eigen::Map<const Eigen::ArrayXd>;

// Plans made elsewhere may miss the budget and their limits by half of this share.
constexpr double kSlack = 2e-8;

}  // namespace

Outcome::Outcome(const Terms& terms, const double* const need)
    : terms_(terms),
      need_(need),
      beyond_stock_(terms.size()),
      g_of_need_(through_g({need, need + terms.size()})),
      over_cost_(terms.size()),
      under_cost_(terms.size()) {
  for (std::size_t i = 0; i < terms.size(); ++i) {
    beyond_stock_[i] = need[i] - terms.stock[i];
    over_cost_[i] = terms.kappa[i] * (1 - terms.alpha[i]);
    under_cost_[i] = terms.kappa[i] * terms.alpha[i];
    if (std::isfinite(g_of_need_[i])) magnitude_ += under_cost_[i] * std::abs(g_of_need_[i]);
  }
}

// `values` are whole plans. One call serves all consecutive targets that share a g.
std::vector<double> Outcome::through_g(std::vector<double> values) const {
  const auto& curves = terms_.curves;
  for (std::size_t first = 0, end = 0; first < curves.size(); first = end) {
    while (end < curves.size() && curves[end] == curves[first]) ++end;
    if (curves[first] == nullptr) continue;
    std::vector<double> own;
    for (std::size_t at = 0; at < values.size(); at += curves.size()) {
      own.insert(own.end(), values.data() + at + first, values.data() + at + end);
    }
    own = curves[first]->value(own);
    const double* from = own.data();
    for (std::size_t at = 0; at < values.size(); at += curves.size(), from += end - first) {
      std::copy_n(from, end - first, values.data() + at + first);
    }
  }
  return values;
}

std::vector<double> Outcome::held_after(const double* const plan) const {
  std::vector<double> held = terms_.stock;
  for (std::size_t i = 0; i < held.size(); ++i) {
    // The amount that meets the need exactly must not miss it by the rounding of this sum.
    held[i] = plan[i] == beyond_stock_[i] ? need_[i] : held[i] + plan[i];
  }
  return held;
}

double Outcome::cost_of_need() const {
  std::vector<double> plan = beyond_stock_;
  for (double& amount : plan) amount = std::max(amount, 0.0);
  return terms_.cost(plan);
}

void Outcome::losses_by_target(const double* const plan, double* const losses) const {
  losses_through_g(through_g(held_after(plan)).data(), losses);
}

void Outcome::losses_through_g(const double* const g_of_plan, double* const losses) const {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    // Whether a target is over or under is hard to foresee, so it is not a branch.
    const std::array costs{under_cost_[i], over_cost_[i]};
    const double cost = costs[g_of_plan[i] > g_of_need_[i] ? 1 : 0];
    const double loss = cost * std::abs(g_of_plan[i] - g_of_need_[i]);
    // With g = log, a gap can be infinite and still cost nothing.
    const bool free = std::isnan(loss) && (cost == 0 || g_of_plan[i] == g_of_need_[i]);
    losses[i] = free ? 0 : loss;
  }
}

std::vector<double> Outcome::losses(const std::vector<double>& plans) const {
  std::vector<double> held;
  held.reserve(plans.size());
  for (std::size_t at = 0; at < plans.size(); at += terms_.size()) {
    const std::vector<double> one = held_after(&plans[at]);
    held.insert(held.end(), one.begin(), one.end());
  }
  held = through_g(std::move(held));
  std::vector<double> totals;
  std::vector<double> by_target(terms_.size());
  for (std::size_t at = 0; at < held.size(); at += terms_.size()) {
    losses_through_g(&held[at], by_target.data());
    totals.push_back(std::accumulate(by_target.begin(), by_target.end(), 0.0));
  }
  return totals;
}

double Outcome::loss(const double* const plan) const {
  const auto n = static_cast<Eigen::Index>(terms_.size());
  if (!terms_.curves.empty()) return losses({plan, plan + n}).front();
  const auto shortage = Values(beyond_stock_.data(), n) - Values(plan, n);
  return (Values(under_cost_.data(), n) * shortage)
      .max(Values(over_cost_.data(), n) * -shortage)
      .sum();
}

// The most that a plan can gain on the oracle by passing the budget and its limits by kSlack.
double Outcome::gain_from_slack(const Solution& oracle, const double budget) const {
  std::vector<double> stretched = held_after(oracle.plan.data());
  for (double& amount : stretched) amount *= 1 + kSlack;
  const std::vector<double> from = through_g(held_after(oracle.plan.data()));
  const std::vector<double> to = through_g(stretched);
  double gain = budget > 0 ? kSlack * budget * oracle.lambda : 0;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (to[i] > from[i]) gain += terms_.kappa[i] * (to[i] - from[i]);
  }
  return gain;
}

double Outcome::score(const double loss, const double oracle_loss, const Solution& oracle,
                      const double budget) const {
  const double difference = loss - oracle_loss;
  const double rounding = 1e-13 * (magnitude_ + oracle_loss);
  if (!(difference <= rounding)) return difference;
  const bool forgiven =
      difference >= -rounding || difference >= -rounding - gain_from_slack(oracle, budget);
  return forgiven ? 0 : difference;
}

void Outcome::solve_oracle(const std::vector<double>& budgets, const bool whole_units,
                           Heartbeat& heartbeat, const Solver::Sink& sink) const {
  Forecasts certain(terms_.size());
  for (std::size_t i = 0; i < certain.size(); ++i) {
    certain[i] = std::make_shared<DiscreteDistribution>(need_[i]);
  }
  PlanRules rules;
  rules.whole_units = whole_units;
  rules.spend_surplus = false;
  rules.purpose = PlanRules::Purpose::kScore;
  try {
    solve_problem(terms_, certain, rules, budgets, heartbeat, sink);
  } catch (const TargetFault& fault) {
    if (fault.fault != Fault::kRisingBenefit) throw;
    throw TargetFault(fault.target, Fault::kRisingOracleBenefit, fault.at);
  }
}

}  // namespace allocast
