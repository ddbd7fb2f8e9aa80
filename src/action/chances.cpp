#include "action/chances.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "distribution/forecast_reader.h"

namespace allocast {
namespace {

// Three draws in ten come out as 1 - 0.7, a rounding above 0.3. Far tails keep all their digits.
double without_rounding_error(const double chance) {
  const double rounded = std::round(chance * 1e12) / 1e12;
  return chance > 1e-6 && std::abs(rounded - chance) < 1e-14 ? rounded : chance;
}

}  // namespace

double highest_within(const double threshold) {
  return threshold + 4 * kEpsilon * std::abs(threshold);
}

Findings read_chances(const ForecastTable& table, const double* const thresholds,
                      const Workers& workers, const ChanceOutput& output) {
  const Level middle = Level::from_probability(0.5);
  return for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const DistributionPointer distribution = reader.build();
    if (!distribution) return;
    const std::size_t i = reader.forecast;
    const double chance = distribution->survival(highest_within(thresholds[i]));
    output.chance[i] = without_rounding_error(std::clamp(chance, 0.0, 1.0));
    output.median[i] = distribution->quantile(middle).value;
  });
}

}  // namespace allocast
