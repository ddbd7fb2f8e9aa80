#include "distribution/cdf_distribution.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace allocast {
namespace {

// A sum of probabilities can stall a few roundings short of 1.
constexpr double kNearlyOne = 1 - 4 * kEpsilon;
constexpr double kLargestAmount = 1e100;

// Probits make a normal cdf a line, which a secant solves in one step. Near 1 a rounding of the
// cdf is a visible step in its probit, hence the wide slack.
constexpr double kProbitSlack = 1e-2;

double probit(const double p) { return Level::from_probability(p).z; }

}  // namespace

CdfDistribution::CdfDistribution(BatchFunction cdf)
    : cdf_(std::move(cdf)),
      inverse_(
          [this](const std::vector<double>& points) {
            std::vector<double> values = probabilities(points);
            for (double& value : values) value = probit(value);
            return values;
          },
          kProbitSlack) {}

std::vector<double> CdfDistribution::probabilities(const std::vector<double>& points) const {
  std::vector<double> values = cdf_(points);
  for (double& value : values) value = value > kNearlyOne ? 1 : std::max(value, 0.0);
  return values;
}

std::vector<double> CdfDistribution::log_survivals(const std::vector<double>& points) const {
  std::vector<double> values = probabilities(points);
  for (double& value : values) value = std::log1p(-value);
  return values;
}

std::vector<double> CdfDistribution::quantiles(const std::vector<Level>& levels) const {
  if (!scanned_) {
    inverse_.scan({0, 1e-9, 1e-6, 1e-3, 0.1, 1});
    scanned_ = true;
  }
  std::vector<MonotoneInverse::Goal> goals(levels.size());
  double highest = -kInfinity;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const Level level = Level::from_probability(std::max(levels[i].p, kTinyProbability));
    const double noise = level.p > kNearlyOne ? 0 : 2 * kEpsilon * level.p / level.rate;
    goals[i] = {level.z, std::max(noise, 1e-14)};
    highest = std::max(highest, level.z);
  }
  // The domain grows only as far as asked, since a cdf may be slow for huge amounts.
  while (inverse_.last().value < highest && inverse_.last().at < kLargestAmount) {
    const double end = inverse_.last().at;
    inverse_.scan({2 * end, 4 * end, 8 * end, 16 * end});
  }
  std::vector<double> values = inverse_.solve(goals);
  std::replace_if(
      values.begin(), values.end(), [](const double value) { return value >= kLargestAmount; },
      kInfinity);
  return values;
}

}  // namespace allocast
