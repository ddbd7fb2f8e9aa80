// The demand under any g, for any forecast, by batched inversion of the marginal benefit.

#include <algorithm>
#include <cmath>
#include <utility>

#include "allocation/curved_benefit.h"
#include "allocation/demand.h"

namespace allocast {
namespace {

// A rise in the benefit smaller than this share is the noise of a numerical derivative.
constexpr double kBenefitSlack = 1e-7;

// Where to look for a benefit that rises: evenly, over many scales, and where the forecast's
// probability lies.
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
  const auto outside = [=](const double x) { return !(x >= from && x <= to); };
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
  const BatchFunction rising = [&forecast, &curve, alpha,
                                log_worth](const std::vector<double>& points) {
    std::vector<double> values = forecast.log_survivals(points);
    const std::vector<double> slopes = curve.slope(points);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = minus_log_benefit(log_worth + std::log(slopes[i]), alpha, values[i]);
    }
    return values;
  };

  const Range holdings = affordable_holdings(terms_, target, largest_budget);
  try {
    std::vector<double> points = scan_points(forecast, holdings.low, holdings.high);
    curved_.push_back({target, points.front(), MonotoneInverse(rising, kBenefitSlack)});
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
