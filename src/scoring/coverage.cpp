#include "scoring/coverage.h"

#include <array>
#include <cstddef>
#include <optional>

#include "distribution/forecast_reader.h"

namespace allocast {
namespace {

constexpr std::array<double, 5> kLevels = {0.025, 0.25, 0.5, 0.75, 0.975};
using Quantiles = std::array<double, kLevels.size()>;

std::optional<Quantiles> central_quantiles(const ForecastReader& reader) {
  if (!reader.read()) return std::nullopt;
  const bool has_quantiles = reader.table.type_of(reader.forecast) == ForecastType::kQuantile;
  // Building the distribution overwrites the rows, so all that they state is taken first.
  std::array<std::optional<double>, kLevels.size()> stated;
  for (std::size_t i = 0; has_quantiles && i < kLevels.size(); ++i) {
    const Entry* const entry = entry_at_level(reader.buffer.entries, kLevels[i]);
    if (entry != nullptr) stated[i] = entry->value;
  }
  Quantiles quantiles{};
  DistributionPointer distribution;
  for (std::size_t i = 0; i < kLevels.size(); ++i) {
    if (const std::optional<double> value = stated[i]) {
      quantiles[i] = *value;
      continue;
    }
    if (!distribution) distribution = reader.build();
    if (!distribution) return std::nullopt;
    quantiles[i] = distribution->quantile(Level::from_probability(kLevels[i])).value;
  }
  return quantiles;
}

}  // namespace

void check_coverage(const ForecastTable& table, const double* const observed,
                    const Workers& workers, const CoverageOutput& output) {
  for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const std::optional<Quantiles> quantiles = central_quantiles(reader);
    if (!quantiles) return;
    const std::size_t i = reader.forecast;
    const auto [lowest, low, median, high, highest] = *quantiles;
    output.median[i] = median;
    const ForecastType type = table.type_of(i);
    if (type == ForecastType::kMedian || type == ForecastType::kMean) return;
    output.covered[i] = static_cast<int>(lowest <= observed[i] && observed[i] <= highest) +
                        static_cast<int>(low <= observed[i] && observed[i] <= high);
  });
}

}  // namespace allocast
