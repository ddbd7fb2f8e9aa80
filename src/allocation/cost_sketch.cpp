#include "allocation/cost_sketch.h"

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>

namespace allocast {
namespace {

using Values = Eigen::Map<Eigen::Array<double, kSketchLevels.size(), 1>>;

// A cubic needs as many points.
constexpr std::ptrdiff_t kPointsUsed = 4;
// Over fewer probits than this, a few cells of a spline, Newton's step is as good as a guess.
constexpr double kShortStep = 0.02;

}  // namespace

CostSketch::CostSketch(const Terms& terms, const Forecasts& forecasts, Heartbeat& heartbeat) {
  Sketch costs{};
  Sketch quantiles{};
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (!forecasts[i]->sketch(quantiles)) return;
    Values(costs.data()) +=
        terms.w[i] *
        (Values(quantiles.data()) - terms.stock[i]).max(terms.lower[i]).min(terms.upper[i]);
    heartbeat.beat(costs.size());
  }
  const double alpha = terms.alpha.front();
  points_.reserve(costs.size());
  for (std::size_t k = 0; k < costs.size() && kSketchLevels[k] < alpha; ++k) {
    // Of levels with one cost, a search wants the highest.
    while (!points_.empty() && points_.back().cost >= costs[k]) points_.pop_back();
    points_.push_back({costs[k], -normal_upper_quantile(kSketchLevels[k] / alpha)});
  }
}

double CostSketch::guess(const double budget, const double from) const {
  if (points_.size() < kPointsUsed) return kNaN;
  // Out in the tails, a step knows the true slope and bend.
  const bool stays_below = budget < points_.front().cost && from > -kInfinity;
  if (stays_below || from > points_.back().probit) return kNaN;
  const double probit = interpolate(budget);
  return probit > from + kShortStep ? probit : kNaN;
}

// Lagrange's cubic through the nearest points, unless it leaves the two around the budget. Beyond
// the ends it is a line, as the cost is under normal tails.
double CostSketch::interpolate(const double budget) const {
  const auto high = std::partition_point(points_.begin() + 1, points_.end() - 1,
                                         [=](const Point& point) { return point.cost <= budget; });
  const auto low = high - 1;
  const double share = (budget - low->cost) / (high->cost - low->cost);
  const double on_line = low->probit + share * (high->probit - low->probit);
  if (share < 0 || share > 1) return on_line;

  const auto first = std::clamp(low, points_.begin() + 1, points_.end() - (kPointsUsed - 1)) - 1;
  double on_cubic = 0;
  for (auto point = first; point != first + kPointsUsed; ++point) {
    double term = point->probit;
    for (auto other = first; other != first + kPointsUsed; ++other) {
      if (other != point) term *= (budget - other->cost) / (point->cost - other->cost);
    }
    on_cubic += term;
  }
  return on_cubic >= low->probit && on_cubic <= high->probit ? on_cubic : on_line;
}

}  // namespace allocast
