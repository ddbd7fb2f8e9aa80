#include "outlook/recent_counts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace allocast {
namespace {

constexpr std::size_t kSmoothedPeriods = 26;
constexpr std::array kSmoothingWeights{1.0, 0.7, 0.5, 0.3, 0.15};

// Past counts mostly show where outbreaks came first, so they get the smaller say.
constexpr double kByPopulation = 0.7;
// But timing explains no wider gap than this between a place's share of need and of people.
constexpr double kMostByTiming = 3;
constexpr double kForecastPeriods = 4;  // What a forecast counts for beside past counts.

// Each place's level, and the total error of those levels one period ahead.
double smooth(const Counts& counts, const double weight, std::vector<double>& levels) {
  levels.assign(counts.n_places, std::numeric_limits<double>::quiet_NaN());
  double error = 0;
  for (std::size_t age = std::min(counts.n_periods, kSmoothedPeriods); age > 0; --age) {
    for (std::size_t place = 0; place < counts.n_places; ++place) {
      const double count = counts.at(place, age);
      if (std::isnan(count)) continue;
      double& level = levels[place];
      if (std::isnan(level)) level = count;
      error += std::abs(count - level);
      level += weight * (count - level);
    }
  }
  return error;
}

// The square root of a Poisson count has a standard deviation of a half.
Marginal counting_noise(const double level) {
  Marginal marginal;
  const auto root = static_cast<float>(std::sqrt(level + 0.125));
  for (std::size_t i = 0; i < Marginal::kSize; ++i) {
    const float moved = std::max(0.0F, root + Marginal::probit(i) / 2);
    marginal.quantiles[i] = std::max(0.0F, moved * moved - 0.375F);
  }
  return marginal;
}

void scale_to_one(std::vector<double>& shares) {
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share = total > 0 ? share / total : 0;
}

}  // namespace

RoundForecasts forecast_from_counts(const Counts& counts, const std::size_t n_steps) {
  std::vector<double> best;
  std::vector<double> levels;
  double least = kInfinity;
  for (const double weight : kSmoothingWeights) {
    const double error = smooth(counts, weight, levels);
    if (best.empty() || error < least) {
      least = error;
      best.swap(levels);
    }
  }
  RoundForecasts forecasts(counts.n_places);
  for (std::size_t place = 0; place < counts.n_places; ++place) {
    if (std::isnan(best[place])) continue;
    const Marginal marginal = counting_noise(best[place]);
    for (std::size_t step = 0; step < n_steps; ++step)
      forecasts[place].push_back({step, marginal, Draws::kSeparate, {}});
  }
  return forecasts;
}

bool has_recent_count(const Counts& counts, const std::size_t place) {
  for (std::size_t age = std::min(counts.n_periods, kSmoothedPeriods); age > 0; --age) {
    if (!std::isnan(counts.at(place, age))) return true;
  }
  return false;
}

double typical_change(const Counts& counts, const std::size_t lag) {
  constexpr double kFewest = 8;
  double squares = 0;
  double n = 0;
  for (std::size_t age = 1; age + lag <= counts.n_periods; ++age) {
    double later = 0;
    double earlier = 0;
    for (std::size_t place = 0; place < counts.n_places; ++place) {
      if (std::isnan(counts.at(place, age) + counts.at(place, age + lag))) continue;
      later += counts.at(place, age);
      earlier += counts.at(place, age + lag);
    }
    if (later + earlier <= 0) continue;
    squares += std::pow(std::log((later + 1) / (earlier + 1)), 2);
    ++n;
  }
  return n < kFewest ? kInfinity : std::sqrt(squares / n);
}

std::vector<double> lasting_shares(const Counts& counts, const std::vector<double>& ahead,
                                   const double* const population) {
  std::vector<double> shares(counts.n_places);
  for (std::size_t place = 0; place < counts.n_places; ++place) {
    double sum = ahead[place] * kForecastPeriods;
    double n = kForecastPeriods;
    for (std::size_t age = 1; age <= counts.n_periods; ++age) {
      if (std::isnan(counts.at(place, age))) continue;
      sum += counts.at(place, age);
      ++n;
    }
    shares[place] = sum / n;
  }
  scale_to_one(shares);
  if (population == nullptr) return shares;
  std::vector<double> people(population, population + counts.n_places);
  scale_to_one(people);
  for (std::size_t place = 0; place < counts.n_places; ++place) {
    double& share = shares[place];
    const double fair = std::clamp(people[place], share / kMostByTiming, share * kMostByTiming);
    share += kByPopulation * (fair - share);
  }
  scale_to_one(shares);
  return shares;
}

}  // namespace allocast
