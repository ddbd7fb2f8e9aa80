#include "outlook/trajectories.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "outlook/lanes_math.h"

namespace allocast {
namespace {

// Four weeks or periods, as far as hubs forecast an epidemic. Its counts say no more than they do.
std::size_t steps_from_counts(const Outlook& outlook) {
  return static_cast<std::size_t>(std::max(4L, std::lround(28 / outlook.days)));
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

Trajectories::Trajectories(const Outlook& outlook, const std::size_t n_periods)
    : coming_(outlook, steps_from_counts(outlook)), n_periods_(n_periods) {}

void Trajectories::start_at(const std::size_t period) {
  if (std::exchange(period_, period) == period) return;
  coming_.start_at(static_cast<int>(period));
  later_.reset();
  for (std::size_t place = 0; place < coming_.outlook().n_places && !later_; ++place) {
    const std::size_t n = coming_.of(place).size();
    if (n > 0 && n < n_periods_ && !follows_counts(place))
      later_ = std::make_unique<LaterNeed>(coming_, n_periods_);
  }
}

bool Trajectories::follows_counts(const std::size_t place) const {
  return coming_.source(place).kind == Source::Kind::kCounts &&
         !coming_.from_counts().is_wandering();
}

// Moves standard normal errors on by one period.
void Trajectories::persist(const std::size_t place, const std::size_t k, const float correlation,
                           Lanes& error) const {
  const float kept = k == 0 ? 0 : correlation;
  const float fresh = 1 - kept * kept;
  const float shared = coming_.outlook().tuning.shared_error;
  view(error) = kept * view(error) + std::sqrt(fresh * shared) * view(shared_shock(k)) +
                std::sqrt(fresh * (1 - shared)) * view(own_shock(place, k));
}

// Fills the periods that the place's forecast reaches, and at least one. Returns how many.
std::size_t Trajectories::draw_forecast(const std::size_t place, Paths& paths, Lanes& error) const {
  const std::vector<StepForecast>& forecasts = coming_.of(place);
  const std::size_t n = std::min(paths.size(), forecasts.size());
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < n; ++k) {
    const StepForecast& forecast = forecasts[k];
    persist(place, k, forecast.correlation, error);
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

void Trajectories::draw(const std::size_t place, const std::size_t n, Paths& paths) const {
  paths.resize(n);
  const std::vector<StepForecast>& forecasts = coming_.of(place);
  Lanes error{};
  if (forecasts.empty()) {
    std::fill(paths.begin(), paths.end(), error);
  } else if (!follows_counts(place)) {
    for (std::size_t k = draw_forecast(place, paths, error); k < n; ++k) {
      persist(place, k, forecasts.back().correlation, error);
      paths[k] = later_->at(place, k, error);
    }
  } else if (std::isnan(coming_.outlook().correlation)) {
    coming_.from_counts().draw(place, coming_.passed(), paths);
  } else {
    for (std::size_t k = 0; k < n; ++k) {
      persist(place, k, forecasts.back().correlation, error);
      paths[k] = marginal(place, k).at(error);
    }
  }
}

Marginal Trajectories::marginal(const std::size_t place, const std::size_t k) const {
  const std::vector<StepForecast>& forecasts = coming_.of(place);
  if (k < forecasts.size()) return forecasts[k].marginal;
  if (follows_counts(place)) return coming_.from_counts().marginal(place, coming_.passed() + k);
  // Past a place's last forecast, its trajectories are all that there is.
  Paths paths;
  if (!forecasts.empty()) draw(place, k + 1, paths);
  return forecasts.empty() ? Marginal{} : tabulate(paths[k]);
}

}  // namespace allocast
