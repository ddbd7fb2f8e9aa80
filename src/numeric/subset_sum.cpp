#include "numeric/subset_sum.h"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <numeric>

namespace allocast {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Indices = std::vector<Index>;

// Published totals are rounded to a few digits more than this.
constexpr double kRounding = 1e-6;
constexpr std::size_t kMostToEnumerate = 20;
constexpr std::size_t kMostToFit = 400;

VectorXd sum_of(const MatrixXd& series, const Indices& parts) {
  VectorXd sum = VectorXd::Zero(series.rows());
  for (const Index part : parts) sum += series.col(part);
  return sum;
}

bool adds_up(const MatrixXd& series, const Indices& parts, const Index total) {
  const auto wanted = series.col(total).array();
  return ((sum_of(series, parts).array() - wanted).abs() <= kRounding * wanted).all();
}

// Tries every subset, largest parts first, and gives up on one that overshoots or cannot reach.
class Enumeration {
 public:
  Enumeration(const MatrixXd& series, const Indices& candidates, const Index total)
      : series_(series),
        candidates_(candidates),
        slack_(kRounding * series.col(total)),
        reach_(MatrixXd::Zero(series.rows(), static_cast<Index>(candidates.size()) + 1)),
        left_(reach_) {
    Index count = 0;
    for (const Index part : candidates) {
      reach_.col(count + 1) = reach_.col(count) + series.col(part);
      ++count;
    }
    left_.col(count) = series.col(total);
    completes(count);
  }

  const Indices& parts() const { return parts_; }

 private:
  // Whether some of the first `count` candidates make up what is left.
  bool completes(const Index count) {  // NOLINT(misc-no-recursion): at most 20 deep.
    const auto left = left_.col(count).array();
    if ((left < -slack_.array()).any() || (left > (reach_.col(count) + slack_).array()).any()) {
      return false;
    }
    if (count == 0) return true;
    const Index part = candidates_[static_cast<std::size_t>(count - 1)];
    left_.col(count - 1) = left_.col(count) - series_.col(part);
    if (completes(count - 1)) {
      parts_.push_back(part);
      return true;
    }
    left_.col(count - 1) = left_.col(count);
    return completes(count - 1);
  }

  const MatrixXd& series_;
  const Indices& candidates_;
  VectorXd slack_;
  MatrixXd reach_;
  MatrixXd left_;
  Indices parts_;
};

VectorXd least_squares(const MatrixXd& products, const Indices& chosen, const Index total) {
  const auto n = static_cast<Index>(chosen.size());
  MatrixXd normal(n, n);
  VectorXd right(n);
  for (Index i = 0; i < n; ++i) {
    const Index own = chosen[static_cast<std::size_t>(i)];
    right(i) = products(own, total);
    for (Index j = 0; j < n; ++j) normal(i, j) = products(own, chosen[static_cast<std::size_t>(j)]);
  }
  return normal.ldlt().solve(right);
}

// Least squares with no negative weight, by adding the best candidate and dropping those that turn
// negative. A true sum has weights of 0 and 1, and the signs find it from fewer dates than series.
Indices fit_parts(const MatrixXd& products, const Indices& candidates, const Index total) {
  Indices chosen;
  VectorXd weights;
  for (std::size_t step = 0; step < 3 * candidates.size(); ++step) {
    Index best = -1;
    double steepest = 1e-11 * std::sqrt(products(total, total));
    for (const Index candidate : candidates) {
      double slope = products(candidate, total);
      for (Index i = 0; i < weights.size(); ++i) {
        slope -= weights(i) * products(chosen[static_cast<std::size_t>(i)], candidate);
      }
      slope /= std::sqrt(products(candidate, candidate));
      if (slope > steepest) {
        steepest = slope;
        best = candidate;
      }
    }
    if (best < 0 || std::find(chosen.begin(), chosen.end(), best) != chosen.end()) break;
    chosen.push_back(best);
    Index lowest = 0;
    weights = least_squares(products, chosen, total);
    while (chosen.size() > 1 && weights.minCoeff(&lowest) < 0) {
      chosen.erase(chosen.begin() + lowest);
      weights = least_squares(products, chosen, total);
    }
  }
  Indices parts;
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights(i) > 0.5) parts.push_back(chosen[static_cast<std::size_t>(i)]);
  }
  return parts;
}

Indices parts_of(const MatrixXd& series, const MatrixXd& products, const Indices& leaves,
                 const Index total) {
  const VectorXd most = series.col(total) * (1 + kRounding);
  Indices candidates;
  std::copy_if(leaves.begin(), leaves.end(), std::back_inserter(candidates),
               [&](const Index leaf) { return (series.col(leaf).array() <= most.array()).all(); });
  if (adds_up(series, candidates, total)) return candidates;
  if ((sum_of(series, candidates).array() * (1 + kRounding) < series.col(total).array()).any()) {
    return {};
  }
  const bool few_dates = static_cast<std::size_t>(series.rows()) < candidates.size() + 2;
  if (few_dates && candidates.size() <= kMostToEnumerate) {
    return Enumeration(series, candidates, total).parts();
  }
  if (products.size() == 0) return {};
  Indices parts = fit_parts(products, candidates, total);
  return adds_up(series, parts, total) ? parts : Indices{};
}

}  // namespace

std::vector<std::vector<std::size_t>> find_sums(const SeriesView& view) {
  MatrixXd series = Eigen::Map<const MatrixXd>(view.values, static_cast<Index>(view.n_dates),
                                               static_cast<Index>(view.n_series));
  // Quiet weeks say as much as the peak.
  for (Index date = 0; date < series.rows(); ++date) {
    const double size = series.row(date).sum();
    if (size > 0) series.row(date) /= size;
  }
  const bool can_fit = view.n_series <= kMostToFit;
  const MatrixXd products = can_fit ? MatrixXd(series.transpose().lazyProduct(series)) : MatrixXd();
  const VectorXd sizes = series.colwise().sum();
  Indices order(view.n_series);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](const Index a, const Index b) { return sizes(a) < sizes(b); });

  std::vector<std::vector<std::size_t>> found(view.n_series);
  Indices leaves;
  for (const Index total : order) {
    if (sizes(total) <= 0) continue;
    const bool worth_trying = can_fit || total == order.back();
    const Indices parts = worth_trying ? parts_of(series, products, leaves, total) : Indices{};
    if (parts.size() > 1) {
      found[static_cast<std::size_t>(total)].assign(parts.begin(), parts.end());
    } else {
      leaves.push_back(total);
    }
  }
  return found;
}

}  // namespace allocast
