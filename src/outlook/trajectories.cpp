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
    : coming_(std::move(outlook), kStepsFromCounts), n_periods_(n_periods) {}

void Trajectories::start_at(const std::size_t period) {
  coming_.start_at(static_cast<int>(period));
  aim_at_lasting_shares(coming_.counts());
  wander_ = wandering_total(n_periods_, wander_after(coming_.counts()));
}

void Trajectories::aim_at_lasting_shares(const Counts& counts) {
  std::vector<double> ahead(counts.n_places);
  last_need_.assign(counts.n_places, 0);
  for (std::size_t place = 0; place < counts.n_places; ++place) {
    if (coming_.of(place).empty()) continue;
    // Swanson's rule for a mean. The median of a rare need is 0.
    const Marginal& last = coming_.of(place).back().marginal;
    ahead[place] = last_need_[place] =
        0.4F * last.median() + 0.3F * (last.at(-1.2816F) + last.at(1.2816F));
  }
  const std::vector<double> shares = lasting_shares(counts, ahead, coming_.outlook().population);
  const double total = std::accumulate(ahead.begin(), ahead.end(), 0.0);
  lasting_need_.resize(counts.n_places);
  for (std::size_t place = 0; place < counts.n_places; ++place)
    lasting_need_[place] = static_cast<float>(shares[place] * total);
}

// Fills the periods that the place's forecast reaches, and at least one. Returns how many.
std::size_t Trajectories::draw_forecast(const std::size_t place, Paths& paths, Lanes& error) const {
  const std::vector<StepForecast>& forecasts = coming_.of(place);
  const std::size_t n = std::min(n_periods_, forecasts.size());
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < n; ++k) {
    const StepForecast& forecast = forecasts[k];
    persist(place, k, k == 0 ? 0 : forecast.correlation, error);
    if (k == 0 && has_joint_draws(forecasts)) chosen = choose_draws(forecasts, error);
    if (chosen.empty()) {
      paths[k] = forecast.marginal.at(error);
      continue;
    }
    for (std::size_t s = 0; s < kTrajectories; ++s) {
      paths[k][s] = forecast.draws[chosen[s]];
      error[s] =
          std::clamp(forecast.marginal.probit_of(paths[k][s]), -Marginal::kReach, Marginal::kReach);
    }
  }
  return n;
}

void Trajectories::draw(const std::size_t place, Paths& paths) const {
  paths.assign(n_periods_, Lanes{});
  if (coming_.of(place).empty()) return;
  Lanes error{};
  const std::size_t n_forecast = draw_forecast(place, paths, error);

  const StepForecast& last = coming_.of(place).back();
  const Marginal& marginal = last.marginal;
  const float lasting = last_need_[place] > 0 ? lasting_need_[place] / last_need_[place] : 1;
  float gap = 1;
  for (std::size_t k = n_forecast; k < n_periods_; ++k) {
    persist(place, k, last.correlation, error);
    gap *= kGapLeft;
    const float share = lasting + gap * (1 - lasting);
    const Lanes wander = wander_[k - n_forecast];
    Lanes need = marginal.at(error);
    for (std::size_t s = 0; s < kTrajectories; ++s) need[s] *= share * wander[s];
    paths[k] = need;
  }
}

}  // namespace allocast
