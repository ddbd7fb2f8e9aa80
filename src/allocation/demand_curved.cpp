// The demand of a target whose g is not a line: the x at which its marginal benefit,
// kappa * g'(h) * (alpha - F(h)) / w with h = stock + x, falls to the price.

#include <algorithm>
#include <cmath>
#include <utility>

#include "allocation/demand.h"

namespace allocast {
namespace {

// A rise in the benefit smaller than this share is the noise of a numerical derivative.
constexpr double kBenefitSlack = 1e-7;

// Where to look for a benefit that rises: evenly, over many scales, and where the forecast's
// probability lies. Zero is left out because g' may be infinite there.
std::vector<double> scan_points(const Distribution& forecast, const double from, const double to) {
  constexpr int kEven = 256;
  std::vector<double> points{from, to};
  for (int i = 1; i < kEven; ++i) points.push_back(from + (to - from) * i / kEven);
  for (int i = 1; i <= 100; ++i) points.push_back(std::ldexp(to, -i));
  std::vector<Level> levels;
  for (int i = -40; i <= 40; ++i) levels.push_back(Level::from_probit(i / 8.0));
  for (const double x : forecast.quantiles(levels)) {
    points.insert(points.end(), {x, std::nextafter(x, 0.0)});
  }
  const auto outside = [=](const double x) { return !(x > 0 && x >= from && x <= to); };
  points.erase(std::remove_if(points.begin(), points.end(), outside), points.end());
  std::sort(points.begin(), points.end());
  return points;
}

}  // namespace

void Demand::add_curved(const std::size_t target, const double largest_budget) {
  const Distribution& forecast = *forecasts_[target];
  const Curve& curve = *terms_.curve(target);
  const double alpha = terms_.alpha[target];
  const double log_worth = std::log(terms_.kappa[target] / terms_.w[target]);
  // On the log scale the benefit stays precise far up the tail.
  const BatchFunction minus_log_benefit = [&forecast, &curve, alpha,
                                           log_worth](const std::vector<double>& points) {
    std::vector<double> values = forecast.log_survivals(points);
    const std::vector<double> slopes = curve.slope(points);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double log_excess =
          alpha == 1 ? values[i] : std::log(std::max(0.0, alpha + std::expm1(values[i])));
      values[i] =
          log_excess == -kInfinity ? kInfinity : -(log_worth + std::log(slopes[i]) + log_excess);
    }
    return values;
  };

  // Only amounts that a budget can buy matter, for the plan and for its being the global optimum.
  const double stock = terms_.stock[target];
  const double lower = terms_.lower[target];
  const double affordable = (largest_budget > 0 ? largest_budget : 1) / terms_.w[target];
  const double most = std::max(lower, std::min(terms_.upper[target], affordable * (1 + 1e-9)));
  // Rounded up, so that taking the stock off again leaves no less.
  const double end = stock > 0 ? std::nextafter(stock + most, kInfinity) : most;
  try {
    std::vector<double> points = scan_points(forecast, stock + lower, end > 0 ? end : 1);
    curved_.push_back({target, points.front(), MonotoneInverse(minus_log_benefit, kBenefitSlack)});
    curved_.back().inverse.scan(std::move(points));
  } catch (const NotMonotone& rise) {
    throw TargetFault(target, Fault::kRisingBenefit, rise.at);
  }
}

void Demand::evaluate_curved(Curved& curved, const std::vector<Trial*>& trials) const {
  std::vector<MonotoneInverse::Goal> goals(trials.size());
  for (std::size_t i = 0; i < trials.size(); ++i) {
    goals[i] = {-trials[i]->price.log_lambda(), 1e-14};
  }
  try {
    const std::vector<double> held = curved.inverse.solve(goals);
    const double stock = terms_.stock[curved.target];
    for (std::size_t i = 0; i < trials.size(); ++i) {
      add_amount(curved.target, held[i] > curved.floor ? held[i] - stock : 0, *trials[i]);
    }
  } catch (const NotMonotone& rise) {
    throw TargetFault(curved.target, Fault::kRisingBenefit, rise.at);
  }
}

}  // namespace allocast
