#include "outlook/trajectories.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "outlook/recent_counts.h"

namespace allocast {
namespace {

constexpr std::size_t kStepsFromCounts = 4;

// The part of an error's variance that all places share.
constexpr float kShared = 0.3F;

// Past the last horizon, on the log scale and for each period: the total's change, how much of it
// carries on, and how much of a place's gap from its lasting share is left.
constexpr float kWander = 0.15F;
constexpr float kMomentum = 0.7F;
constexpr float kGapLeft = 0.6F;

// An epidemic's wander moves the total by about a half in four periods. Where the counts have moved
// by under half of that, as a shop's do, it shrinks in proportion.
float wander_after(const Counts& counts) {
  return kWander * static_cast<float>(std::min(1.0, typical_change(counts, 4) / 0.25));
}

Paths wandering_total(const std::size_t n_periods, const float wander) {
  // Over a very long lead time, an endless walk would swamp the forecast.
  constexpr std::size_t kLongestWalk = 12;
  Paths factors(n_periods);
  Lanes change = shared_shock(0);
  Lanes level{};
  const float fresh = std::sqrt(1 - kMomentum * kMomentum);
  for (std::size_t k = 0; k < n_periods; ++k) {
    const Lanes& shock = shared_shock(n_periods + k);
    for (std::size_t s = 0; s < kTrajectories; ++s) {
      change[s] = kMomentum * change[s] + fresh * shock[s];
      level[s] += (k < kLongestWalk ? wander : 0) * change[s];
      factors[k][s] = std::exp(level[s]);
    }
  }
  return factors;
}

// Moves standard normal errors on by one period.
void persist(const std::size_t place, const std::size_t k, const float correlation, Lanes& error) {
  const float fresh = std::sqrt(1 - correlation * correlation);
  const float of_shared = fresh * std::sqrt(kShared);
  const float of_own = fresh * std::sqrt(1 - kShared);
  const Lanes shared = shared_shock(k);
  const Lanes own = own_shock(place, k);
  for (std::size_t s = 0; s < kTrajectories; ++s)
    error[s] = correlation * error[s] + of_shared * shared[s] + of_own * own[s];
}

// The forecast for a step, or else the next one that there is, or else the last.
const StepForecast& forecast_at(const std::vector<StepForecast>& forecasts,
                                const std::size_t step) {
  return *std::find_if(forecasts.begin(), forecasts.end() - 1,
                       [step](const StepForecast& forecast) { return forecast.step >= step; });
}

bool has_joint_draws(const std::vector<StepForecast>& forecasts) {
  return std::all_of(forecasts.begin(), forecasts.end(), [&](const StepForecast& forecast) {
    return !forecast.draws.empty() && forecast.draws.size() == forecasts.front().draws.size();
  });
}

// The model's draw that each trajectory follows. Draws that say nothing of other places are ranked
// by their totals, and matched to the ranks of `error`.
std::vector<std::size_t> choose_draws(const std::vector<StepForecast>& forecasts,
                                      const Lanes& error) {
  const std::size_t n = forecasts.front().draws.size();
  std::vector<std::size_t> draws(n);
  std::vector<std::size_t> lanes(kTrajectories);
  std::iota(draws.begin(), draws.end(), 0);
  std::iota(lanes.begin(), lanes.end(), 0);
  if (forecasts.front().link == Draws::kAlongPeriods) {
    std::vector<float> totals(n);
    for (const StepForecast& forecast : forecasts) {
      for (std::size_t i = 0; i < n; ++i) totals[i] += forecast.draws[i];
    }
    std::stable_sort(draws.begin(), draws.end(),
                     [&](const auto a, const auto b) { return totals[a] < totals[b]; });
    std::stable_sort(lanes.begin(), lanes.end(),
                     [&](const auto a, const auto b) { return error[a] < error[b]; });
  }
  std::vector<std::size_t> chosen(kTrajectories);
  for (std::size_t s = 0; s < kTrajectories; ++s)
    chosen[lanes[s]] = draws[(2 * s + 1) * n / (2 * kTrajectories)];
  return chosen;
}

}  // namespace

Trajectories::Trajectories(Outlook outlook, const std::size_t n_periods)
    : outlook_(std::move(outlook)), n_periods_(n_periods) {}

const RoundForecasts& Trajectories::own_round(const std::size_t round) {
  const auto [found, is_new] = own_.try_emplace(round);
  if (is_new) found->second = read_round(outlook_, round);
  return found->second;
}

const RoundForecasts& Trajectories::counts_round(const std::size_t round) {
  const auto [found, is_new] = from_counts_.try_emplace(round);
  if (is_new) found->second = forecast_from_counts(outlook_.counts(round), kStepsFromCounts);
  return found->second;
}

TrackRecord Trajectories::record_of(const std::size_t latest,
                                    const RoundForecasts& (Trajectories::*read)(std::size_t)) {
  std::vector<PastRound> rounds;
  for (std::size_t round = latest - std::min(latest, TrackRecord::kRounds); round < latest;
       ++round) {
    const int age = outlook_.round_period[latest] - outlook_.round_period[round];
    rounds.push_back({&(this->*read)(round), static_cast<std::size_t>(age)});
  }
  TrackRecord record = learn_record(rounds, outlook_.counts(latest));
  if (!std::isnan(outlook_.correlation))
    record.correlation = static_cast<float>(outlook_.correlation);
  return record;
}

void Trajectories::start_at(const std::size_t period) {
  sources_.assign(outlook_.n_places, {});
  const int* const first = outlook_.round_period;
  const auto n_known = static_cast<std::size_t>(
      std::upper_bound(first, first + outlook_.n_rounds, static_cast<int>(period)) - first);
  if (n_known == 0) return;
  const std::size_t latest = n_known - 1;
  for (Rounds* const rounds : {&own_, &from_counts_}) {
    rounds->erase(rounds->begin(),
                  rounds->lower_bound(latest - std::min(latest, TrackRecord::kRounds)));
  }
  own_record_ = record_of(latest, &Trajectories::own_round);
  choose_sources(latest, period);
  aim_at_lasting_shares(outlook_.counts(latest));
  wander_ = wandering_total(n_periods_, wander_after(outlook_.counts(latest)));
}

void Trajectories::choose_sources(const std::size_t latest, const std::size_t period) {
  const auto step_in = [&](const std::size_t round) {
    return static_cast<std::size_t>(static_cast<int>(period) - outlook_.round_period[round]);
  };
  bool has_counts_record = false;
  for (std::size_t place = 0; place < outlook_.n_places; ++place) {
    Source& source = sources_[place];
    Source outdated;
    for (std::size_t back = 0; back <= std::min(latest, TrackRecord::kRounds); ++back) {
      const std::vector<StepForecast>& forecasts = own_round(latest - back)[place];
      if (forecasts.empty()) continue;
      const Source found{&forecasts, step_in(latest - back), &own_record_};
      if (forecasts.back().step >= found.first_step) {
        source = found;
        break;
      }
      if (outdated.forecasts == nullptr) outdated = found;
    }
    if (source.forecasts != nullptr) continue;
    const std::vector<StepForecast>& recent = counts_round(latest)[place];
    source = recent.empty() ? outdated : Source{&recent, step_in(latest), &counts_record_};
    if (!std::exchange(has_counts_record, true))
      counts_record_ = record_of(latest, &Trajectories::counts_round);
  }
}

void Trajectories::aim_at_lasting_shares(const Counts& counts) {
  std::vector<double> ahead(outlook_.n_places);
  last_need_.assign(outlook_.n_places, 0);
  for (std::size_t place = 0; place < outlook_.n_places; ++place) {
    if (sources_[place].forecasts == nullptr) continue;
    // Swanson's rule for a mean. The median of a rare need is 0.
    const Marginal& last = sources_[place].forecasts->back().marginal;
    ahead[place] = last_need_[place] =
        0.4F * last.median() + 0.3F * (last.at(-1.2816F) + last.at(1.2816F));
  }
  const std::vector<double> shares = lasting_shares(counts, ahead, outlook_.population);
  const double total = std::accumulate(ahead.begin(), ahead.end(), 0.0);
  lasting_need_.resize(outlook_.n_places);
  for (std::size_t place = 0; place < outlook_.n_places; ++place)
    lasting_need_[place] = static_cast<float>(shares[place] * total);
}

// Fills the periods that the place's forecast reaches, and at least one. Returns how many.
std::size_t Trajectories::draw_forecast(const std::size_t place, Paths& paths, Lanes& error) const {
  const Source& source = sources_[place];
  const std::vector<StepForecast>& forecasts = *source.forecasts;
  const std::size_t last_step = std::max(forecasts.back().step, source.first_step);
  const std::size_t n = std::min(n_periods_, last_step - source.first_step + 1);
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < n; ++k) {
    const StepForecast& forecast = forecast_at(forecasts, source.first_step + k);
    const float widening = source.record->widening_at(source.first_step + k);
    persist(place, k, k == 0 ? 0 : source.record->correlation, error);
    if (k == 0 && has_joint_draws(forecasts)) chosen = choose_draws(forecasts, error);
    if (chosen.empty()) {
      paths[k] = widened(forecast.marginal, widening).at(error);
      continue;
    }
    for (std::size_t s = 0; s < kTrajectories; ++s) {
      const float need = forecast.draws[chosen[s]];
      error[s] = forecast.marginal.probit_of(need);
      paths[k][s] = widened(need, error[s], widening);
    }
  }
  return n;
}

void Trajectories::draw(const std::size_t place, Paths& paths) const {
  paths.assign(n_periods_, Lanes{});
  const Source& source = sources_[place];
  if (source.forecasts == nullptr) return;
  Lanes error{};
  const std::size_t n_forecast = draw_forecast(place, paths, error);

  const StepForecast& last = source.forecasts->back();
  const Marginal marginal = widened(last.marginal, source.record->widening_at(last.step));
  const float lasting = last_need_[place] > 0 ? lasting_need_[place] / last_need_[place] : 1;
  float gap = 1;
  for (std::size_t k = n_forecast; k < n_periods_; ++k) {
    persist(place, k, source.record->correlation, error);
    gap *= kGapLeft;
    const float share = lasting + gap * (1 - lasting);
    const Lanes wander = wander_[k - n_forecast];
    Lanes need = marginal.at(error);
    for (std::size_t s = 0; s < kTrajectories; ++s) need[s] *= share * wander[s];
    paths[k] = need;
  }
}

}  // namespace allocast
