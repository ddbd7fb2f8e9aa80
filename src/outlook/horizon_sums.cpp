#include "outlook/horizon_sums.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "distribution/forecast_reader.h"
#include "outlook/marginal.h"
#include "outlook/track_record.h"

namespace allocast {
namespace {

// A Korobov lattice, which fills a cube far more evenly than random points do. Of all multipliers
// for this prime, this is among the four best by the P2 criterion in eight dimensions.
constexpr std::size_t kPaths = 4093;
constexpr std::size_t kMultiplier = 653;

// Each forecast is read at this many probits to a unit, out to where no path goes.
constexpr double kPerProbit = 16;
constexpr double kReach = 5;

std::vector<std::vector<double>> even_shocks(const std::size_t n_steps) {
  std::vector<std::vector<double>> shocks(n_steps, std::vector<double>(kPaths));
  for (std::size_t i = 0; i < kPaths; ++i)
    shocks[0][i] = -normal_upper_quantile((static_cast<double>(i) + 0.5) / kPaths);
  for (std::size_t step = 1; step < n_steps; ++step) {
    // The shift keeps the first path from being the lowest at every step.
    for (std::size_t i = 0; i < kPaths; ++i)
      shocks[step][i] = shocks[step - 1][(i * kMultiplier + kPaths / 3) % kPaths];
  }
  return shocks;
}

void add_step(const std::vector<double>& quantiles, const std::vector<double>& shock,
              const double correlation, std::vector<double>& error, std::vector<double>& total) {
  const double fresh = std::sqrt(1 - correlation * correlation);
  const double last = static_cast<double>(quantiles.size()) - 1.001;
  for (std::size_t i = 0; i < kPaths; ++i) {
    error[i] = correlation * error[i] + fresh * shock[i];
    const double position = std::clamp((error[i] + kReach) * kPerProbit, 0.0, last);
    const auto left = static_cast<unsigned>(position);
    const double need =
        quantiles[left] + (position - left) * (quantiles[left + 1] - quantiles[left]);
    total[i] += std::max(need, 0.0);
  }
}

}  // namespace

Findings sum_series(const ForecastTable& table, const std::size_t n_steps,
                    const double* const correlations, const std::vector<double>& levels,
                    const Workers& workers, double* const quantiles) {
  const std::vector<std::vector<double>> shocks = even_shocks(n_steps);
  std::vector<Level> grid(static_cast<std::size_t>(2 * kReach * kPerProbit) + 1);
  for (std::size_t i = 0; i < grid.size(); ++i)
    grid[i] = Level::from_probit(static_cast<double>(i) / kPerProbit - kReach);
  SharedFindings all;
  workers.run(table.size / n_steps, [&](const std::size_t series, Heartbeat& heartbeat) {
    ForecastBuffer buffer;
    std::vector<double> error(kPaths);
    std::vector<double> total(kPaths);
    for (std::size_t step = 0; step < n_steps; ++step) {
      const std::size_t i = series * n_steps + step;
      Findings findings;
      const DistributionPointer forecast =
          table.build(i, table.rules_for(i, i + 1), buffer, findings);
      all.add(findings);
      if (!forecast) return;
      add_step(forecast->quantiles(grid), shocks[step], step == 0 ? 0 : correlations[series], error,
               total);
      heartbeat.beat(4 * kPaths);
    }
    std::sort(total.begin(), total.end());
    for (std::size_t k = 0; k < levels.size(); ++k) {
      const double position = std::clamp(levels[k] * kPaths - 0.5, 0.0, kPaths - 1.001);
      const auto left = static_cast<unsigned>(position);
      quantiles[series * levels.size() + k] =
          total[left] + (position - left) * (total[left + 1] - total[left]);
    }
  });
  return all.sorted();
}

Correlations learn_correlations(const ForecastTable& table, const std::size_t n_steps,
                                const Seen& seen, const Workers& workers) {
  std::vector<float> errors(table.size, std::numeric_limits<float>::quiet_NaN());
  for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const std::size_t i = reader.forecast;
    if (!std::isfinite(seen.outcome[i] + seen.date[i] + seen.day[i])) return;
    if (const DistributionPointer forecast = reader.build())
      errors[i] = tabulate(*forecast).probit_of(as_need(seen.outcome[i]));
  });
  // By sender, the forecasts whose error and the one before are both known.
  std::map<int, std::vector<std::size_t>> pairs;
  for (std::size_t i = 1; i < table.size; ++i) {
    if (i % n_steps > 0 && !std::isnan(errors[i - 1] + errors[i]) &&
        seen.date[i] > seen.date[i - 1])
      pairs[seen.sender[i]].push_back(i);
  }

  Correlations found;
  std::map<std::pair<int, double>, double> of_round;
  for (std::size_t first = 0; first < table.size; first += n_steps) {
    const double today = std::isnan(seen.day[first]) ? -kInfinity : seen.day[first];
    const auto [known, is_new] = of_round.try_emplace({seen.sender[first], today});
    if (is_new) {
      Persistence persistence;
      for (const std::size_t i : pairs[seen.sender[first]]) {
        const double days = seen.date[i] - seen.date[i - 1];
        const double memory = days * static_cast<double>(periods_remembered(days));
        if (seen.date[i] >= today || seen.day[i] >= today || seen.day[i] < today - memory) continue;
        persistence.add(errors[i - 1], errors[i], static_cast<std::size_t>(today - seen.date[i]));
        found.is_learned = true;
      }
      known->second = persistence.correlation();
    }
    found.of_series.push_back(known->second);
  }
  return found;
}

}  // namespace allocast
