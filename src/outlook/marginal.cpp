#include "outlook/marginal.h"

#include <algorithm>
#include <utility>

#include "distribution/draws.h"

namespace allocast {

float as_need(const double value) {
  return value > 0 ? static_cast<float>(std::min(value, 1e18)) : 0;
}

Marginal tabulate(const Distribution& forecast) {
  static const std::vector<Level> kLevels = [] {
    std::vector<Level> levels(Marginal::kSize);
    for (std::size_t i = 0; i < levels.size(); ++i)
      levels[i] = Level::from_probit(Marginal::probit(i));
    return levels;
  }();
  const std::vector<double> values = forecast.quantiles(kLevels);
  Marginal marginal;
  std::transform(values.begin(), values.end(), marginal.quantiles.begin(), as_need);
  return marginal;
}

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
    forecast.marginal = tabulate(*built);
    if (forecast.link == Draws::kSeparate) continue;
    for (const double draw : draws_by_id(table, i)) forecast.draws.push_back(as_need(draw));
  }
  return forecasts;
}

}  // namespace allocast
