#include "outlook/marginal.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "outlook/lanes_math.h"

namespace allocast {
namespace {

const std::vector<Level>& levels() {
  static const std::vector<Level> all = [] {
    std::vector<Level> made(Marginal::kSize);
    for (std::size_t i = 0; i < made.size(); ++i) made[i] = Level::from_probit(Marginal::probit(i));
    return made;
  }();
  return all;
}

struct Edge {
  double density;
  double level;
  double moment;  // The density times the probit.
};

// Half way between successive quantiles, and at both infinities.
const std::array<Edge, Marginal::kSize + 1>& edges() {
  static const auto all = [] {
    std::array<Edge, Marginal::kSize + 1> made{};
    for (std::size_t i = 1; i < Marginal::kSize; ++i) {
      const double z = Marginal::probit(i) - 0.5 / Marginal::kPerProbit;
      made[i] = {normal_density(z), normal_survival(-z), z * normal_density(z)};
    }
    made.back() = {0, 1, 0};
    return made;
  }();
  return all;
}

// How fast the square root of need rises with the probit, between the median and one end.
float root_slope(const Marginal& marginal, const bool is_upper) {
  const float end = is_upper ? marginal.quantiles.back() : marginal.quantiles.front();
  return std::abs(std::sqrt(end) - std::sqrt(marginal.median())) / Marginal::kReach;
}

}  // namespace

float as_need(const double value) {
  return value > 0 ? static_cast<float>(std::min(value, 1e18)) : 0;
}

Marginal tabulate(const Distribution& forecast) {
  const std::vector<double> values = forecast.quantiles(levels());
  Marginal marginal;
  std::transform(values.begin(), values.end(), marginal.quantiles.begin(), as_need);
  return marginal;
}

Marginal tabulate(Lanes draws) {
  std::sort(draws.begin(), draws.end());
  Marginal marginal;
  for (std::size_t i = 0; i < Marginal::kSize; ++i)
    marginal.quantiles[i] = draws[static_cast<std::size_t>(levels()[i].p * kTrajectories)];
  return marginal;
}

float Marginal::at(const float z) const {
  const float position = std::clamp((z + kReach) * kPerProbit, 0.0F, kSize - 1.001F);
  const auto left = static_cast<unsigned>(position);
  return quantiles[left] +
         (position - static_cast<float>(left)) * (quantiles[left + 1] - quantiles[left]);
}

Lanes Marginal::at(const Lanes& z) const {
  // All but the look-up itself is then done in vector instructions.
  Lanes position;
  view(position) = ((view(z) + kReach) * kPerProbit).max(0.0F).min(kSize - 1.001F);
  std::array<int, kTrajectories> left{};
  for (std::size_t s = 0; s < kTrajectories; ++s) {
    left[s] = static_cast<int>(position[s]);
    position[s] -= static_cast<float>(left[s]);
  }
  Lanes values;
  for (std::size_t s = 0; s < kTrajectories; ++s) {
    const float* const pair = quantiles.data() + left[s];
    values[s] = pair[0] + position[s] * (pair[1] - pair[0]);
  }
  return values;
}

float Marginal::mean() const {
  static const auto kShares = [] {
    std::array<float, kSize> shares{};
    for (std::size_t i = 0; i < kSize; ++i)
      shares[i] = static_cast<float>(edges()[i + 1].level - edges()[i].level);
    return shares;
  }();
  return std::inner_product(quantiles.begin(), quantiles.end(), kShares.begin(), 0.0F);
}

float Marginal::far_at(const float z) const {
  if (std::abs(z) < kReach) return at(z);
  const float end = z > 0 ? quantiles.back() : quantiles.front();
  const float beyond = z - std::copysign(kReach, z);
  const float root = std::max(0.0F, std::sqrt(end) + root_slope(*this, z > 0) * beyond);
  return z > 0 ? std::max(end, root * root) : std::min(end, root * root);
}

Marginal::Error Marginal::error_of(const float outcome) const {
  const auto [first, last] = std::equal_range(quantiles.begin(), quantiles.end(), outcome);
  const auto from = static_cast<std::size_t>(first - quantiles.begin());
  const auto to = static_cast<std::size_t>(last - quantiles.begin());
  if (from < to) {
    const Edge& low = edges()[from];
    const Edge& high = edges()[to];
    const double mass = high.level - low.level;
    const double mean = (low.density - high.density) / mass;
    return {static_cast<float>(mean), static_cast<float>(1 + (low.moment - high.moment) / mass)};
  }
  float z = 0;
  if (from > 0 && from < kSize) {
    z = probit(from) - (*first - outcome) / (*first - first[-1]) / kPerProbit;
  } else {
    const bool is_above = from > 0;
    const float gap =
        std::abs(std::sqrt(outcome) - std::sqrt(is_above ? quantiles.back() : quantiles.front()));
    const float slope = root_slope(*this, is_above);
    z = (is_above ? 1.0F : -1.0F) * (kReach + (slope > 0 ? gap / slope : 0));
  }
  return {z, z * z};
}

QuantileDistribution as_distribution(const Marginal& marginal) {
  std::vector<Entry> entries(Marginal::kSize);
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i] = {levels()[i].p, marginal.quantiles[i]};
  TailFitter fitter;
  return {entries, QuantileRules{}, fitter};
}

}  // namespace allocast
