#include "scoring/quantile_scores.h"

#include <algorithm>
#include <cmath>

#include "distribution/forecast_reader.h"
#include "scoring/crps.h"

namespace allocast {
namespace {

std::vector<Entry> quantiles_at(const ForecastReader& reader, const std::vector<double>& levels) {
  const bool has_quantiles = reader.table.type_of(reader.forecast) == ForecastType::kQuantile;
  if (has_quantiles && !reader.read()) return {};
  const std::vector<Entry> submitted = has_quantiles ? reader.buffer.entries : std::vector<Entry>();

  DistributionPointer distribution;
  std::vector<Entry> quantiles;
  for (const double level : levels) {
    const Entry* const stated = entry_at_level(submitted, level);
    if (stated == nullptr && !distribution) {
      distribution = reader.build();
      if (!distribution) return {};
    }
    quantiles.push_back(
        {level, stated != nullptr ? stated->value
                                  : distribution->quantile(Level::from_probability(level)).value});
  }
  return quantiles;
}

// They lie in the reader's buffer. Empty if the forecast cannot be used.
const std::vector<Entry>& quantiles_of(const ForecastReader& reader, const LevelChoice& choice) {
  std::vector<Entry>& quantiles = reader.buffer.entries;
  if (!choice.prefer_submitted ||
      reader.table.type_of(reader.forecast) != ForecastType::kQuantile) {
    quantiles = quantiles_at(reader, choice.levels);
  } else if (!reader.read()) {
    quantiles.clear();
  }
  return quantiles;
}

}  // namespace

Findings read_quantiles(const ForecastTable& table, const LevelChoice& choice,
                        const Workers& workers, std::vector<std::vector<Entry>>& quantiles) {
  quantiles.resize(table.size);
  return for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    quantiles[reader.forecast] = quantiles_of(reader, choice);
  });
}

Findings score_intervals(const ForecastTable& table, const double* const observed,
                         const LevelChoice& choice, const bool count_median_twice,
                         const Workers& workers, const PartsOutput& output) {
  return for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const std::size_t i = reader.forecast;
    const std::vector<Entry>& quantiles = quantiles_of(reader, choice);
    if (quantiles.empty()) return;
    double dispersion = 0;
    double over = 0;
    double under = 0;
    double count = 0;
    for (std::size_t k = 0; 2 * k < quantiles.size(); ++k) {
      const Entry& low = quantiles[k];
      const Entry& high = quantiles[quantiles.size() - 1 - k];
      if (std::abs(low.id + high.id - 1) > 100 * kLevelTolerance) {
        reader.report(Fault::kUnpairedLevel, low.id + high.id < 1 ? low.id : high.id);
        return;
      }
      const double weight = &low == &high && !count_median_twice ? 0.5 : 1;
      dispersion += low.id * (high.value - low.value);
      over += weight * std::max(0.0, low.value - observed[i]);
      under += weight * std::max(0.0, observed[i] - high.value);
      count += weight;
    }
    output.dispersion[i] = dispersion / count;
    output.overprediction[i] = over / count;
    output.underprediction[i] = under / count;
  });
}

Findings score_all_levels(const ForecastTable& table, const double* const observed,
                          const BatchFunction& weight, const Workers& workers,
                          const CrpsOutput& output) {
  return for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const std::size_t i = reader.forecast;
    const DistributionPointer forecast = reader.build();
    if (!forecast) return;
    const double median = forecast->quantile(Level::from_probit(0)).value;
    const Pinball loss = crps(*forecast, observed[i], weight, reader.heartbeat);
    const Pinball spread = crps(*forecast, median, weight, reader.heartbeat);
    output.too_high[i] = loss.too_high;
    output.too_low[i] = loss.too_low;
    output.at_median[i] = spread.too_high + spread.too_low;
    output.median[i] = median;
  });
}

Findings inspect(const ForecastTable& table, const Workers& workers, int* const n_entries,
                 double* const median) {
  return for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const std::size_t i = reader.forecast;
    const bool usable = reader.read();
    n_entries[i] = static_cast<int>(reader.buffer.entries.size());
    if (!usable) return;
    Findings already_reported;
    const DistributionPointer forecast =
        table.build(i, reader.rules, reader.buffer, already_reported);
    // A user's function is not called just for a look.
    if (!forecast || forecast->prefers_batches()) return;
    median[i] = forecast->quantile(Level::from_probit(0)).value;
  });
}

}  // namespace allocast
