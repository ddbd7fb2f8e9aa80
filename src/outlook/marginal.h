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

  // The probit of an outcome: its mean, where several quantiles equal it.
  float probit_of(float outcome) const;
};

// No need is below 0, and sums of many of the largest still fit a float.
float as_need(double value);

Marginal tabulate(const Distribution& forecast);

// One model's forecast for one place and period.
struct StepForecast {
  std::size_t step;
  Marginal marginal;
  Draws link;
  std::vector<float> draws;  // In order of id; empty if they are kSeparate.
};

// For each place, its usable forecasts in order of step.
using RoundForecasts = std::vector<std::vector<StepForecast>>;

RoundForecasts read_round(const Outlook& outlook, std::size_t round);

}  // namespace allocast

#endif
