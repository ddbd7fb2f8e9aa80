#include "outlook/submitted.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distribution/draws.h"
#include "outlook/sources.h"

namespace allocast {
namespace {

// With no counts to go by, a point is taken to be off by about this share.
constexpr float kFirstSpread = 0.15F;

Marginal spread_about(const float point) {
  Marginal marginal;
  for (std::size_t i = 0; i < Marginal::kSize; ++i)
    marginal.quantiles[i] =
        point * std::exp(kFirstSpread * (Marginal::probit(i) - kFirstSpread / 2));
  return marginal;
}

}  // namespace

Submitted::Submitted(Outlook outlook) : outlook_(std::move(outlook)) {}

std::vector<Submitted::Kept>& Submitted::read(const std::size_t round) {
  const auto [found, is_new] = rounds_.try_emplace(round);
  if (!is_new) return found->second;
  const ForecastTable& table = outlook_.table;
  ForecastBuffer buffer;
  Findings findings;
  const auto end = static_cast<std::size_t>(outlook_.first_forecast[round + 1]);
  for (auto i = static_cast<std::size_t>(outlook_.first_forecast[round]); i < end; ++i) {
    Kept& kept = found->second.emplace_back();
    StepForecast& forecast = kept.forecast;
    forecast.step = static_cast<std::size_t>(outlook_.step[i]);
    const DistributionPointer built = table.build(i, table.rules_for(i, i + 1), buffer, findings);
    if (!built) continue;
    forecast.marginal = tabulate(*built);
    if (forecast.marginal.is_point() && outlook_.calibrate) {
      forecast.marginal = spread_about(forecast.marginal.median());
    } else if (static_cast<Draws>(outlook_.draws[i]) != Draws::kSeparate) {
      forecast.link = static_cast<Draws>(outlook_.draws[i]);
      for (const double draw : draws_by_id(table, i)) forecast.draws.push_back(as_need(draw));
    }
    kept.mean = forecast.marginal.mean();
  }
  return found->second;
}

const StepForecast& Submitted::forecast(const std::size_t round, const std::size_t i) {
  return read(round)[i - static_cast<std::size_t>(outlook_.first_forecast[round])].forecast;
}

void Submitted::learn_from(const std::size_t round, const std::size_t latest, TrackRecord& record,
                           Persistence& persistence) {
  const Counts counts = outlook_.counts(latest);
  const auto oldest = static_cast<int>(std::min(counts.n_periods, periods_remembered(counts.days)));
  const int round_age = outlook_.round_period[latest] - outlook_.round_period[round];
  const int* const places = outlook_.place + outlook_.first_forecast[round];
  std::vector<Kept>& forecasts = read(round);
  std::size_t last_seen = forecasts.size();
  for (std::size_t i = 0; i < forecasts.size(); ++i) {
    Kept& kept = forecasts[i];
    const std::size_t step = kept.forecast.step;
    const int age = round_age - static_cast<int>(step);
    if (age < 1 || age > oldest || kept.forecast.marginal.is_point()) continue;
    const double count =
        counts.at(static_cast<std::size_t>(places[i]), static_cast<std::size_t>(age));
    if (std::isnan(count)) continue;
    const float outcome = as_need(count);
    if (std::exchange(kept.outcome, outcome) != outcome)
      kept.error = kept.forecast.marginal.error_of(outcome);
    record.add(step, static_cast<std::size_t>(age), kept.error, kept.mean, outcome);
    if (last_seen + 1 == i && places[last_seen] == places[i] &&
        forecasts[last_seen].forecast.step + 1 == step) {
      persistence.add(forecasts[last_seen].error.probit, kept.error.probit);
    }
    last_seen = i;
  }
  persistence.close_round();
}

Submitted::Lessons Submitted::learn(const std::size_t latest) {
  TrackRecord record(outlook_.days);
  Persistence persistence;
  const std::size_t first = first_round_remembered(outlook_, latest);
  rounds_.erase(rounds_.begin(), rounds_.lower_bound(first));
  for (std::size_t round = first; round < latest; ++round)
    learn_from(round, latest, record, persistence);
  return {std::move(record), persistence.correlation()};
}

}  // namespace allocast
