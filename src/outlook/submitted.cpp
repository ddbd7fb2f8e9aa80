#include "outlook/submitted.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distribution/draws.h"
#include "outlook/late_reports.h"
#include "outlook/sources.h"

namespace allocast {

Submitted::Submitted(Outlook outlook) : outlook_(std::move(outlook)) {}

Submitted::Round& Submitted::read(const std::size_t round) {
  const auto [found, is_new] = rounds_.try_emplace(round);
  Round& own = found->second;
  if (!is_new) return own;
  const ForecastTable& table = outlook_.table;
  ForecastBuffer buffer;
  Findings findings;
  const auto end = static_cast<std::size_t>(outlook_.first_forecast[round + 1]);
  for (auto i = static_cast<std::size_t>(outlook_.first_forecast[round]); i < end; ++i) {
    Kept& kept = own.forecasts.emplace_back();
    StepForecast& forecast = kept.forecast;
    forecast.step = static_cast<std::size_t>(outlook_.step[i]);
    const DistributionPointer built = table.build(i, table.rules_for(i, i + 1), buffer, findings);
    if (!built) continue;
    forecast.marginal = tabulate(*built);
    kept.mean = forecast.marginal.mean();
    forecast.link = static_cast<Draws>(outlook_.draws[i]);
    if (forecast.link != Draws::kSeparate) {
      for (const double draw : draws_by_id(table, i)) forecast.draws.push_back(as_need(draw));
    }
    if (!forecast.marginal.is_point() || !outlook_.calibrate) continue;
    if (!own.counts) own.counts.emplace(outlook_.counts(round), outlook_.tuning);
    kept.point.emplace(forecast.marginal.median(), *own.counts,
                       static_cast<std::size_t>(outlook_.place[i]), forecast.step);
    forecast.draws.clear();
  }
  return own;
}

const StepForecast& Submitted::forecast(const std::size_t round, const std::size_t i) {
  const auto first = static_cast<std::size_t>(outlook_.first_forecast[round]);
  return read(round).forecasts[i - first].forecast;
}

template <typename Use>
void Submitted::for_each_seen(const std::size_t round, const std::size_t latest, const Use& use) {
  const Counts counts = outlook_.counts(latest);
  const auto oldest = static_cast<int>(std::min(counts.n_periods, periods_remembered(counts.days)));
  const int round_age = outlook_.round_period[latest] - outlook_.round_period[round];
  const int* next_place = outlook_.place + outlook_.first_forecast[round];
  for (Kept& kept : read(round).forecasts) {
    const auto place = static_cast<std::size_t>(*next_place++);
    const int age = round_age - static_cast<int>(kept.forecast.step);
    if (age < 1 || age > oldest) continue;
    const double count = counts.at(place, static_cast<std::size_t>(age));
    if (!std::isnan(count)) use(kept, place, static_cast<std::size_t>(age), count);
  }
}

// Earlier points get the same pull as the latest, so that their errors are those that it would
// make.
void Submitted::spread_points(const std::size_t first, const std::size_t latest) {
  Pull pull;
  for (std::size_t round = first; round < latest; ++round) {
    if (!read(round).counts) continue;
    for_each_seen(round, latest,
                  [&](const Kept& kept, std::size_t, std::size_t, const double count) {
                    if (kept.point) kept.point->teach(count, pull);
                  });
  }
  for (std::size_t round = first; round <= latest; ++round) {
    Round& own = read(round);
    if (!own.counts) continue;
    for (Kept& kept : own.forecasts) {
      if (!kept.point || !kept.point->spread(pull, *own.counts, kept.forecast.marginal)) continue;
      kept.mean = kept.forecast.marginal.mean();
      kept.outcome = std::numeric_limits<float>::quiet_NaN();
    }
  }
}

Submitted::Lessons Submitted::learn(const std::size_t latest) {
  const std::size_t first = first_round_remembered(outlook_, latest);
  rounds_.erase(rounds_.begin(), rounds_.lower_bound(first));
  spread_points(first, latest);
  const std::vector<double> late = late_reports(outlook_, latest);
  std::vector<TrackRecord::Miss> misses;
  Persistence persistence;
  for (std::size_t round = first; round < latest; ++round) {
    const Kept* last = nullptr;
    std::size_t last_place = 0;
    for_each_seen(
        round, latest,
        [&](Kept& kept, const std::size_t place, const std::size_t age, const double count) {
          const StepForecast& forecast = kept.forecast;
          if (forecast.marginal.is_point()) return;
          const float outcome = as_need(age <= late.size() ? count * late[age - 1] : count);
          if (std::exchange(kept.outcome, outcome) != outcome)
            kept.error = forecast.marginal.error_of(outcome);
          misses.push_back({forecast.step, age, kept.error, kept.mean, outcome});
          if (last != nullptr && last_place == place && last->forecast.step + 1 == forecast.step)
            persistence.add(last->error.probit, kept.error.probit, age);
          last = &kept;
          last_place = place;
        });
  }
  return {TrackRecord(misses, outlook_.days, outlook_.tuning),
          static_cast<float>(persistence.correlation())};
}

}  // namespace allocast
