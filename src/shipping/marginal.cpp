#include "shipping/marginal.h"

#include <algorithm>
#include <utility>

namespace allocast {
namespace {

// Sums of many such needs still fit a float.
constexpr double kLargestNeed = 1e18;

float as_need(const double value) {
  return value > 0 ? static_cast<float>(std::min(value, kLargestNeed)) : 0;
}

std::vector<float> draws_by_id(const ForecastTable& table, const std::size_t forecast,
                               const double exposure) {
  std::vector<std::pair<double, double>> rows;
  for (int run = table.first_run[forecast]; run < table.first_run[forecast + 1]; ++run) {
    for (int row = table.run_start[run]; row < table.run_start[run] + table.run_length[run]; ++row)
      rows.emplace_back(table.id[row], table.value[row]);
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  std::vector<float> draws(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) draws[i] = as_need(rows[i].second * exposure);
  return draws;
}

}  // namespace

float Marginal::at(const float z) const {
  const float position = std::clamp((z + kReach) * kPerProbit, 0.0F, kSize - 1.001F);
  const auto left = static_cast<unsigned>(position);
  return quantiles[left] +
         (position - static_cast<float>(left)) * (quantiles[left + 1] - quantiles[left]);
}

Lanes Marginal::at(const Lanes& z) const {
  Lanes values;
  for (std::size_t s = 0; s < kTrajectories; ++s) values[s] = at(z[s]);
  return values;
}

float Marginal::probit_of(const float outcome) const {
  const auto [first, last] = std::equal_range(quantiles.begin(), quantiles.end(), outcome);
  // The density and the level half way between successive quantiles, and at both infinities.
  static const auto kEdges = [] {
    std::array<std::pair<double, double>, kSize + 1> edges{};
    for (std::size_t i = 1; i < kSize; ++i) {
      const double z = probit(i) - 0.5 / kPerProbit;
      edges[i] = {normal_density(z), normal_survival(-z)};
    }
    edges.back() = {0, 1};
    return edges;
  }();
  const auto from = static_cast<std::size_t>(first - quantiles.begin());
  const auto to = static_cast<std::size_t>(last - quantiles.begin());
  if (from == to) return probit(from) - 0.5F / kPerProbit;
  return static_cast<float>((kEdges[from].first - kEdges[to].first) /
                            (kEdges[to].second - kEdges[from].second));
}

RoundForecasts read_round(const Outlook& outlook, const std::size_t round) {
  std::vector<Level> levels(Marginal::kSize);
  for (std::size_t i = 0; i < levels.size(); ++i)
    levels[i] = Level::from_probit(Marginal::probit(i));
  const ForecastTable& table = outlook.table;
  RoundForecasts forecasts(outlook.n_places);
  ForecastBuffer buffer;
  Findings findings;
  const auto end = static_cast<std::size_t>(outlook.first_forecast[round + 1]);
  for (auto i = static_cast<std::size_t>(outlook.first_forecast[round]); i < end; ++i) {
    const DistributionPointer built = table.build(i, table.rules_for(i, i + 1), buffer, findings);
    if (!built) continue;
    StepForecast& forecast = forecasts[static_cast<std::size_t>(outlook.place[i])].emplace_back();
    forecast.step = static_cast<std::size_t>(outlook.step[i]);
    forecast.link = static_cast<Draws>(outlook.draws[i]);
    if (forecast.link != Draws::kSeparate)
      forecast.draws = draws_by_id(table, i, outlook.exposure[i]);
    const std::vector<double> values = built->quantiles(levels);
    for (std::size_t j = 0; j < values.size(); ++j)
      forecast.marginal.quantiles[j] = as_need(values[j] * outlook.exposure[i]);
  }
  return forecasts;
}

}  // namespace allocast
