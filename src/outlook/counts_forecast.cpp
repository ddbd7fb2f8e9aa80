#include "outlook/counts_forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "outlook/counts_season.h"
#include "outlook/counts_shape.h"
#include "outlook/counts_spread.h"
#include "outlook/lanes_math.h"

namespace allocast {
namespace {

using Eigen::Index;

constexpr Index kTrendSteps = 16;

// Where more of an error than this is the level's, the level is no more than the latest counts.
constexpr float kWandering = 0.6F;

// An epidemic can smoulder this long, so fewer days of counts do not show that need is steady.
constexpr float kDaysToShowSteady = 180;

}  // namespace

bool has_recent_count(const Counts& counts, const std::size_t place) {
  const auto year = static_cast<std::size_t>(std::max(1L, std::lround(kDaysInYear / counts.days)));
  for (std::size_t age = 1; age <= std::min(counts.n_periods, year); ++age) {
    if (!std::isnan(counts.at(place, age))) return true;
  }
  return false;
}

CountsForecast::CountsForecast(const Counts& counts, const Tuning& tuning)
    : places_(counts.n_places) {
  const History history(counts);
  const Index now = history.n_periods();
  if (now == 0) return;
  Levels levels = follow_levels(history, Panel::Ones(history.n_places(), now), tuning);
  if (const std::optional<Season> season = find_season(history, tuning)) {
    // An epidemic's season comes at another time each year, and can mislead more than it helps.
    Levels seasonal = follow_levels(history, season->past, tuning);
    if (seasonal.errors(history).abs().sum() <
        (1 - tuning.season_gain) * levels.errors(history).abs().sum()) {
      levels = std::move(seasonal);
      season_.assign(season->ahead.data(), season->ahead.data() + season->ahead.size());
    }
  }
  const Spread spread = learn_spread(history, levels, tuning);
  for (Index step = 0; step < kTrendSteps; ++step)
    growth_.push_back(std::pow(levels.trend.growth(now, step), 2.0F));
  const PerPlace lumps = lumpiness(history, tuning);
  drift_ = spread.drift;
  shared_ = spread.shared;
  is_whole_ = history.is_whole;
  const bool is_young = static_cast<float>(now) * history.days < kDaysToShowSteady;
  is_wandering_ =
      season_.empty() && (is_young || levels.trend.kept > 0 || spread.lasting > kWandering);
  for (Index i = 0; i < history.n_places(); ++i) {
    if (!has_recent_count(counts, static_cast<std::size_t>(i))) continue;
    const float root = std::max(levels.root(i, now), History::kTiny);
    const float counting = spread.own[i] * spread.counting / root;
    const float steady = spread.own[i] * spread.steady;
    const float of_roots = mean_with_root(root, std::min(counting + steady, Spread::kWidest));
    // The roots say little of how much a rare need is when it comes.
    const float rare = std::min(counting + steady, 1.0F);
    const float mean = history.scale * (of_roots + rare * rare * (levels.mean[i] - of_roots));
    places_[static_cast<std::size_t>(i)] = {
        true,     mean,
        steady,   counting * std::sqrt(mean),
        lumps[i], std::max(spread.lasting, 1 / (levels.n_seen(i, now) + 1))};
  }
}

float CountsForecast::mean(const std::size_t place, const std::size_t step) const {
  if (!knows(place)) return 0;
  const float mean = places_[place].mean * growth_[std::min(step, growth_.size() - 1)];
  return season_.empty() ? mean : mean * season_[(step * places_.size() + place) % season_.size()];
}

float CountsForecast::first_deviation(const Place& place, const float mean) const {
  return std::min(place.steady + place.counting / std::sqrt(mean), Spread::kWidest);
}

// A deviation cannot pass 2, so drift adds the less the nearer it is, and levels off in time.
float CountsForecast::drift_by(const float deviation, const std::size_t step) const {
  const float drift = drift_ * static_cast<float>(step);
  return (1 - deviation * deviation / 4) * drift / (1 + drift);
}

Marginal CountsForecast::marginal(const std::size_t place, const std::size_t step) const {
  return around(place, step, mean(place, step));
}

Marginal CountsForecast::around(const std::size_t place, const std::size_t step,
                                const float mean) const {
  if (mean <= 0) return {};
  const float first = first_deviation(places_[place], mean);
  // A small deviation is about 0.4 times the coefficient of variation.
  const float of_drift = drift_by(0, step) / (0.4F * 0.4F);
  return shaped_need(mean, std::sqrt(first * first + drift_by(first, step)), is_whole_,
                     mean * (places_[place].lumpiness + of_drift * mean));
}

CountsForecast::Variance CountsForecast::variance(const std::size_t place,
                                                  const std::size_t step) const {
  const Place& own = places_[place];
  const float first = own.mean > 0 ? first_deviation(own, own.mean) : 0;
  return {own.lasting * first * first + drift_by(first, step),
          (1 - own.lasting) * first * first + History::kTiny};
}

float CountsForecast::correlation(const std::size_t place, const std::size_t step) const {
  const Variance before = variance(place, std::max<std::size_t>(step, 1) - 1);
  const Variance now = variance(place, step);
  return std::min(before.level / std::sqrt((before.level + before.noise) * (now.level + now.noise)),
                  1.0F);
}

void CountsForecast::draw(const std::size_t place, const std::size_t first_step,
                          std::vector<Lanes>& paths) const {
  if (places_[place].mean <= 0) {
    std::fill(paths.begin(), paths.end(), Lanes{});
    return;
  }
  const float of_shared = std::sqrt(shared_);
  const float of_own = std::sqrt(1 - shared_);
  const auto shock = [&](const std::size_t index) {
    return of_shared * view(shared_shock(index)) + of_own * view(own_shock(place, index));
  };
  // The level's error grows as a random walk, and each period adds noise of its own.
  LaneArray level = LaneArray::Zero();
  float of_level = 0;
  Lanes error;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const Variance now = variance(place, first_step + k);
    const float more = now.level - std::exchange(of_level, now.level);
    if (more > 0) level += std::sqrt(more) * shock(2 * k);
    view(error) =
        (level + std::sqrt(now.noise) * shock(2 * k + 1)) * (1 / std::sqrt(now.level + now.noise));
    paths[k] = marginal(place, first_step + k).at(error);
  }
}

}  // namespace allocast
