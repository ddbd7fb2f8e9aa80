#include "scoring/quantile_scores.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "scoring/crps.h"

namespace allocast {
namespace {

using ForecastTask = std::function<void(std::size_t, const QuantileRules&, Findings&, Heartbeat&)>;

Findings for_each_forecast(const ForecastTable& table, const Workers& workers,
                           const ForecastTask& task) {
  SharedFindings findings;
  workers.run_in_blocks(table.size, [&](const std::size_t forecast, Heartbeat& heartbeat) {
    Findings found;
    task(forecast, table.rules_for(forecast, forecast + 1), found, heartbeat);
    findings.add(found);
    heartbeat.beat(table.work(forecast));
  });
  return findings.sorted();
}

std::vector<Entry> quantiles_of(const ForecastTable& table, const std::size_t forecast,
                                const QuantileRules& rules, const LevelChoice& choice,
                                Findings& findings) {
  std::vector<Entry> submitted;
  const bool has_quantiles = table.type_of(forecast) == ForecastType::kQuantile;
  if (has_quantiles && !table.read(forecast, rules, submitted, findings)) return {};
  if (has_quantiles && choice.prefer_submitted) return submitted;

  DistributionPointer distribution;
  std::vector<Entry> quantiles;
  for (const double level : choice.levels) {
    const Entry* const stated = entry_at_level(submitted, level);
    if (stated == nullptr && !distribution) {
      distribution = table.build(forecast, rules, findings);
      if (!distribution) return {};
    }
    quantiles.push_back(
        {level, stated != nullptr ? stated->value
                                  : distribution->quantile(Level::from_probability(level)).value});
  }
  return quantiles;
}

}  // namespace

Findings read_quantiles(const ForecastTable& table, const LevelChoice& choice,
                        const Workers& workers, std::vector<std::vector<Entry>>& quantiles) {
  quantiles.resize(table.size);
  return for_each_forecast(
      table, workers, [&](const std::size_t i, const QuantileRules& rules, Findings& found, auto&) {
        quantiles[i] = quantiles_of(table, i, rules, choice, found);
      });
}

Findings score_intervals(const ForecastTable& table, const double* const observed,
                         const LevelChoice& choice, const bool count_median_twice,
                         const Workers& workers, const PartsOutput& output) {
  return for_each_forecast(
      table, workers, [&](const std::size_t i, const QuantileRules& rules, Findings& found, auto&) {
        const std::vector<Entry> quantiles = quantiles_of(table, i, rules, choice, found);
        if (quantiles.empty()) return;
        double dispersion = 0;
        double over = 0;
        double under = 0;
        double count = 0;
        for (std::size_t k = 0; 2 * k < quantiles.size(); ++k) {
          const Entry& low = quantiles[k];
          const Entry& high = quantiles[quantiles.size() - 1 - k];
          if (std::abs(low.id + high.id - 1) > 100 * kLevelTolerance) {
            found.push_back({i, Fault::kUnpairedLevel, low.id + high.id < 1 ? low.id : high.id});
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
  return for_each_forecast(
      table, workers,
      [&](const std::size_t i, const QuantileRules& rules, Findings& found, Heartbeat& heartbeat) {
        const DistributionPointer forecast = table.build(i, rules, found);
        if (!forecast) return;
        const double median = forecast->quantile(Level::from_probit(0)).value;
        const Pinball loss = crps(*forecast, observed[i], weight, heartbeat);
        const Pinball spread = crps(*forecast, median, weight, heartbeat);
        output.too_high[i] = loss.too_high;
        output.too_low[i] = loss.too_low;
        output.at_median[i] = spread.too_high + spread.too_low;
        output.median[i] = median;
      });
}

Findings inspect(const ForecastTable& table, const Workers& workers, int* const n_entries,
                 double* const median) {
  return for_each_forecast(
      table, workers, [&](const std::size_t i, const QuantileRules& rules, Findings& found, auto&) {
        std::vector<Entry> entries;
        const bool usable = table.read(i, rules, entries, found);
        n_entries[i] = static_cast<int>(entries.size());
        if (!usable || table.type_of(i) == ForecastType::kGiven) return;
        Findings already_reported;
        const DistributionPointer forecast = table.build(i, rules, already_reported);
        if (forecast) median[i] = forecast->quantile(Level::from_probit(0)).value;
      });
}

}  // namespace allocast
