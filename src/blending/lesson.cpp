#include "blending/lesson.h"

#include <algorithm>
#include <cmath>

namespace allocast {
namespace {

using Eigen::Index;

Targets known_targets(const double* const need, const std::size_t n) {
  Targets known;
  for (std::size_t i = 0; i < n; ++i) {
    if (!std::isnan(need[i])) known.push_back(i);
  }
  return known;
}

}  // namespace

Lesson::Lesson(const MemberPlans& record, const std::size_t problem, const double* const need,
               Heartbeat& heartbeat)
    : problem_(problem),
      n_budgets_(record.n_budgets[problem]),
      known_(known_targets(need, record.terms.size(problem))),
      terms_(record.terms.of(problem).subset(known_)),
      need_(pick(std::vector<double>(need, need + record.terms.size(problem)), known_)),
      outcome_(terms_, need_.data()),
      own_plans_(plans_of_known(record)),
      plans_(own_plans_.size() > 0 ? own_plans_.data() : record.plans[problem],
             static_cast<Index>(known_.size()) * n_budgets_, record.n_seats(problem)),
      oracle_loss_(solve_oracle(heartbeat)) {}

// Giving little to a place whose need is unknown must earn nothing, so all plans are scaled to
// spend the same on the rest.
Eigen::MatrixXd Lesson::plans_of_known(const MemberPlans& record) const {
  const auto n_targets = static_cast<Index>(record.terms.size(problem_));
  const auto n = static_cast<Index>(known_.size());
  if (n == n_targets) return {};
  const auto all = record.of(problem_);
  const Eigen::Map<const Eigen::VectorXd> w(terms_.w.data(), n);
  Eigen::MatrixXd plans(n * n_budgets_, all.cols());
  for (Index k = 0; k < n_budgets_; ++k) {
    Index row = k * n;
    for (const std::size_t i : known_)
      plans.row(row++) = all.row(k * n_targets + static_cast<Index>(i));
    auto block = plans.middleRows(k * n, n);
    const Eigen::RowVectorXd spent = w.transpose().lazyProduct(block);
    for (Index seat = 0; seat < spent.size(); ++seat) {
      if (spent(seat) > 0) block.col(seat) *= spent.mean() / spent(seat);
    }
  }
  return plans;
}

// The oracle has what the member that spent most had, so no blend beats it.
double Lesson::solve_oracle(Heartbeat& heartbeat) const {
  const auto n = static_cast<Index>(terms_.size());
  const Eigen::Map<const Eigen::VectorXd> w(terms_.w.data(), n);
  std::vector<double> budgets;
  double most = terms_.cost(terms_.lower);
  for (Index k = 0; k < n_budgets_; ++k) {
    most = std::max(most, w.transpose().lazyProduct(plans_.middleRows(k * n, n)).maxCoeff());
    budgets.push_back(most);
  }
  double sum = 0;
  try {
    outcome_.solve_oracle(budgets, false, heartbeat, [&](std::size_t /*k*/, const Solution& best) {
      sum += outcome_.loss(best.plan.data());
    });
  } catch (const TargetFault&) {
    return kNaN;
  }
  return sum / static_cast<double>(n_budgets_);
}

Eigen::VectorXd Lesson::marginal_losses(const Eigen::VectorXd& blend) const {
  Eigen::VectorXd marginal(blend.size());
  std::vector<double> held(static_cast<std::size_t>(blend.size()));
  for (Index k = 0, row = 0; k < n_budgets_; ++k) {
    for (std::size_t i = 0; i < terms_.size(); ++i, ++row) {
      const double amount = held[static_cast<std::size_t>(row)] = blend(row) + terms_.stock[i];
      // A plan that meets the need to rounding is neither short nor over.
      const double gap = amount - need_[i];
      const double side = std::abs(gap) <= 1e-12 * need_[i] ? 0.5 : (gap > 0 ? 1 : 0);
      marginal(row) = terms_.kappa[i] * (side - terms_.alpha[i]);
    }
  }
  // The targets of a blend share one g.
  if (const Curve* const curve = terms_.curve(0)) {
    const std::vector<double> slopes = curve->slope(held);
    const Eigen::Map<const Eigen::ArrayXd> slope(slopes.data(), blend.size());
    marginal.array() *= slope.isFinite().select(slope, 0);
  }
  return marginal;
}

double Lesson::score(const Eigen::VectorXd& weights, Eigen::VectorXd& slopes) const {
  const Eigen::VectorXd blend = plans_ * weights;
  const auto n = static_cast<Index>(terms_.size());
  double sum = 0;
  for (Index k = 0; k < n_budgets_; ++k) sum += outcome_.loss(blend.data() + k * n);
  const Eigen::VectorXd marginal = marginal_losses(blend) / static_cast<double>(n_budgets_);
  slopes.resize(weights.size());
  for (Index seat = 0; seat < slopes.size(); ++seat) slopes(seat) = plans_.col(seat).dot(marginal);
  slopes.array() -= blend.dot(marginal);
  return sum / static_cast<double>(n_budgets_) - oracle_loss_;
}

}  // namespace allocast
