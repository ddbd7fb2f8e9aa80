#include "blending/lesson.h"

#include <algorithm>
#include <cmath>

namespace allocast {
namespace {

using Eigen::Index;

// How far from its weights a focus holds, as the root of their chi-squared distance. A wider one
// keeps more rows, and a narrower one is left more often by a round's search.
constexpr double kReach = 0.3;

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

double Lesson::marginal_loss(const std::size_t target, const double gap) const {
  // A plan that meets the need to rounding is neither short nor over.
  const double side = std::abs(gap) <= 1e-12 * need_[target] ? 0.5 : (gap > 0 ? 1 : 0);
  return terms_.kappa[target] * (side - terms_.alpha[target]);
}

Eigen::VectorXd Lesson::marginal_losses(const Eigen::VectorXd& blend) const {
  Eigen::VectorXd marginal(blend.size());
  std::vector<double> held(static_cast<std::size_t>(blend.size()));
  for (Index k = 0, row = 0; k < n_budgets_; ++k) {
    for (std::size_t i = 0; i < terms_.size(); ++i, ++row) {
      const double amount = held[static_cast<std::size_t>(row)] = blend(row) + terms_.stock[i];
      marginal(row) = marginal_loss(i, amount - need_[i]);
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

// By Cauchy and Schwarz, an amount moves by at most the weights' distance times the standard
// deviation of the seats' amounts.
void Lesson::focus_on(const Eigen::VectorXd& weights) {
  if (!terms_.curves.empty()) return;
  const Eigen::VectorXd blend = plans_ * weights;
  Eigen::ArrayXd variance = Eigen::ArrayXd::Zero(blend.size());
  for (Index seat = 0; seat < weights.size(); ++seat) {
    variance += weights(seat) * (plans_.col(seat) - blend).array().square();
  }
  Eigen::VectorXd marginal = Eigen::VectorXd::Zero(blend.size());
  Eigen::VectorXd wanted(blend.size());
  std::vector<Index> rows;
  focus_.targets.clear();
  for (Index k = 0, row = 0; k < n_budgets_; ++k) {
    for (std::size_t i = 0; i < terms_.size(); ++i, ++row) {
      wanted(row) = need_[i] - terms_.stock[i];
      const double gap = blend(row) - wanted(row);
      if (std::abs(gap) > kReach * std::sqrt(variance(row)) + 1e-9 * need_[i]) {
        marginal(row) = marginal_loss(i, gap);
      } else {
        rows.push_back(row);
        focus_.targets.push_back(i);
      }
    }
  }
  focus_.weights = weights;
  focus_.settled.resize(weights.size());
  focus_.gaps.resize(static_cast<Index>(rows.size()), weights.size());
  for (Index seat = 0; seat < weights.size(); ++seat) {
    focus_.settled(seat) = (plans_.col(seat) - wanted).dot(marginal);
    Index kept = 0;
    for (const Index row : rows) focus_.gaps(kept++, seat) = plans_(row, seat) - wanted(row);
  }
}

bool Lesson::is_in_focus(const Eigen::VectorXd& weights) const {
  return focus_.weights.size() > 0 &&
         ((weights - focus_.weights).array().square() / focus_.weights.array()).sum() <=
             kReach * kReach;
}

double Lesson::score_in_focus(const Eigen::VectorXd& weights, Eigen::VectorXd& slopes) const {
  Eigen::VectorXd marginal = focus_.gaps * weights;
  for (Index row = 0; row < marginal.size(); ++row) {
    marginal(row) = marginal_loss(focus_.targets[static_cast<std::size_t>(row)], marginal(row));
  }
  slopes = focus_.settled;
  for (Index seat = 0; seat < slopes.size(); ++seat) {
    slopes(seat) += focus_.gaps.col(seat).dot(marginal);
  }
  slopes /= static_cast<double>(n_budgets_);
  const double loss = slopes.dot(weights);
  slopes.array() -= loss;
  return loss - oracle_loss_;
}

double Lesson::score(const Eigen::VectorXd& weights, Eigen::VectorXd& slopes) const {
  if (is_in_focus(weights)) return score_in_focus(weights, slopes);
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
