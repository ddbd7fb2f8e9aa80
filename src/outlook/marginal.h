#ifndef ALLOCAST_OUTLOOK_MARGINAL_H_
#define ALLOCAST_OUTLOOK_MARGINAL_H_

#include <array>
#include <cstddef>
#include <vector>

#include "outlook/outlook.h"
#include "outlook/trajectory_noise.h"

namespace allocast {

// The need of one place in one period, as quantiles at evenly spaced probits. A trajectory reads
// it without a search or a virtual call.
struct Marginal {
  static constexpr std::size_t kSize = 49;
  static constexpr float kReach = 3;  // No trajectory lies further out.
  static constexpr float kPerProbit = (kSize - 1) / (2 * kReach);

  std::array<float, kSize> quantiles{};

  static float probit(const std::size_t i) { return static_cast<float>(i) / kPerProbit - kReach; }

  float at(float z) const;
  Lanes at(const Lanes& z) const;
  float median() const { return quantiles[kSize / 2]; }

  float mean() const;
  bool is_point() const { return quantiles.front() == quantiles.back(); }

  // As at(), but past kReach the tails go on straight on the scale of square roots.
  float far_at(float z) const;

  // An outcome's probit and its square; their means, where several quantiles equal it.
  struct Error {
    float probit;
    float square;
  };
  Error error_of(float outcome) const;
  float probit_of(const float outcome) const { return error_of(outcome).probit; }
};

// No need is below 0, and sums of many of the largest still fit a float.
float as_need(double value);

Marginal tabulate(const Distribution& forecast);
Marginal tabulate(Lanes draws);

// The distribution that plans are solved and explained on. It is what the solver makes of the
// marginal's quantiles in a table, so every plan states the same need and risk.
QuantileDistribution as_distribution(const Marginal& marginal);

// One model's forecast for one place and period.
struct StepForecast {
  std::size_t step;
  Marginal marginal;
  Draws link;
  std::vector<float> draws;  // In order of id; empty if they are kSeparate.
  float correlation = 0.6F;  // Of its error with that of the step before.
};

// For each place, its usable forecasts in order of step.
using RoundForecasts = std::vector<std::vector<StepForecast>>;

}  // namespace allocast

#endif
