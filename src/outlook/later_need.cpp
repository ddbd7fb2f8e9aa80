#include "outlook/later_need.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "outlook/lanes_math.h"

namespace allocast {
namespace {

using Numbers = std::vector<double>;

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// The span over which an epidemic is told from steady need.
constexpr double kDaysOfChange = 28;

Numbers as_shares(Numbers amounts) {
  const double total = std::accumulate(amounts.begin(), amounts.end(), 0.0);
  for (double& amount : amounts) amount = total > 0 ? amount / total : 0;
  return amounts;
}

// Each place's counts over those of `totals`, in the periods that have both. Its forecast need,
// `ahead`, counts as some more periods.
Numbers shares_of(const Counts& counts, const Numbers& totals, const std::vector<float>& ahead,
                  const double total_ahead, const Tuning& tuning) {
  const double say = tuning.forecast_say / counts.days;
  const double kept = std::exp2(-counts.days / tuning.record_half_life);
  Numbers own(counts.n_places);
  Numbers all(counts.n_places, say * total_ahead);
  double weight = 1;
  for (std::size_t age = 1; age <= counts.n_periods; ++age, weight *= kept) {
    for (std::size_t place = 0; place < counts.n_places; ++place) {
      if (std::isnan(counts.at(place, age) + totals[age - 1])) continue;
      own[place] += weight * counts.at(place, age);
      all[place] += weight * totals[age - 1];
    }
  }
  for (std::size_t place = 0; place < counts.n_places; ++place)
    own[place] = all[place] > 0 ? (own[place] + say * ahead[place]) / all[place] : 0;
  return as_shares(own);
}

// The total at each age, made up for places without a count, unless they are most of it.
Numbers totals_of(const Counts& counts, const Numbers& shares) {
  Numbers totals(counts.n_periods);
  for (std::size_t age = 1; age <= counts.n_periods; ++age) {
    double sum = 0;
    double known = 0;
    for (std::size_t place = 0; place < counts.n_places; ++place) {
      if (std::isnan(counts.at(place, age))) continue;
      sum += counts.at(place, age);
      known += shares[place];
    }
    totals[age - 1] = known >= 0.5 ? sum / known : kUnknown;
  }
  return totals;
}

// The typical change in the log of the total over `lag` periods; infinite if too few show it.
double typical_change(const Numbers& totals, const std::size_t lag) {
  constexpr double kFewest = 8;
  double squares = 0;
  double n = 0;
  for (std::size_t i = 0; i + lag < totals.size(); ++i) {
    if (!(totals[i] + totals[i + lag] > 0)) continue;
    squares += std::pow(std::log((totals[i] + 1) / (totals[i + lag] + 1)), 2);
    ++n;
  }
  return n < kFewest ? kInfinity : std::sqrt(squares / n);
}

// The mean total around the same time of earlier years, `step` periods after the latest count's.
double usual_total(const Numbers& totals, const std::size_t step, const double days,
                   const Tuning& tuning) {
  double sum = 0;
  double weights = 0;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const double before = static_cast<double>(i + 1 + step) * days;
    const double weight = 1 - std::abs(std::remainder(before, kDaysInYear)) /
                                  std::max<double>(tuning.season_smoothing, days);
    if (weight <= 0 || before < kDaysInYear / 2 || std::isnan(totals[i])) continue;
    sum += weight * totals[i];
    weights += weight;
  }
  return weights > 0 ? sum / weights : kUnknown;
}

void lean_to_population(const double* const population, const double say, const Tuning& tuning,
                        Numbers& shares) {
  const Numbers people = as_shares({population, population + shares.size()});
  const double most = tuning.most_by_timing;
  for (std::size_t place = 0; place < shares.size(); ++place) {
    double& share = shares[place];
    share += say * (std::min(std::max(people[place], share / most), share * most) - share);
  }
  shares = as_shares(shares);
}

std::vector<Lanes> wandering_total(const std::size_t n_periods, const double days,
                                   const float epidemic, const Tuning& tuning) {
  // Shocks that the forecasts' own errors do not use, unless they look very far ahead.
  constexpr std::size_t kFirstShock = 24;
  const auto momentum = static_cast<float>(std::exp2(-days / tuning.momentum_half_life));
  const float fresh = std::sqrt(1 - momentum * momentum);
  // Growth lasts for some weeks, so over a longer period part of it cancels.
  const auto wander = static_cast<float>(
      epidemic * tuning.wander * days / std::sqrt(std::max(1.0, days / tuning.momentum_half_life)));
  std::vector<Lanes> factors(n_periods);
  LaneArray change = view(shared_shock(0));
  LaneArray level = LaneArray::Zero();
  for (std::size_t k = 0; k < n_periods; ++k) {
    change = momentum * change + fresh * view(shared_shock(kFirstShock + k));
    // Over a very long lead time, an endless walk would swamp the forecast.
    if (static_cast<double>(k) * days < tuning.horizon) level += wander * change;
    view(factors[k]) = level.exp();
    view(factors[k]) /= mean_of(factors[k]);
  }
  return factors;
}

}  // namespace

LaterNeed::LaterNeed(const ComingNeed& coming, const std::size_t n_periods) : coming_(coming) {
  const Counts& counts = coming.counts();
  const Tuning& tuning = coming.outlook().tuning;
  for (std::size_t place = 0; place < counts.n_places; ++place) {
    last_.push_back(coming.of(place).empty() ? 0 : coming.of(place).back().marginal.mean());
    total_ += last_.back();
  }
  // Shares need totals, and totals need shares: start as if all totals were alike.
  const Numbers totals =
      totals_of(counts, shares_of(counts, Numbers(counts.n_periods, 1), last_, 1, tuning));
  Numbers shares = shares_of(counts, totals, last_, total_, tuning);

  const auto lag = static_cast<std::size_t>(std::max(1L, std::lround(kDaysOfChange / counts.days)));
  epidemic_ =
      static_cast<float>(std::min(1.0, typical_change(totals, lag) / tuning.epidemic_change));
  const auto n_known = static_cast<double>(
      std::count_if(totals.begin(), totals.end(), [](const double x) { return !std::isnan(x); }));
  const bool has_year = (n_known + 1) * counts.days >= kDaysInYear;
  if (coming.outlook().population != nullptr) {
    const float say = has_year ? tuning.by_population_later : tuning.by_population;
    lean_to_population(coming.outlook().population, std::min(epidemic_ * say, 1.0F), tuning,
                       shares);
  }
  shares_.assign(shares.begin(), shares.end());
  for (std::size_t k = 0; k < n_periods; ++k) {
    usual_.push_back(static_cast<float>(
        has_year ? usual_total(totals, coming.passed() + k, counts.days, tuning) : kUnknown));
  }
  wander_ = wandering_total(n_periods, counts.days, epidemic_, tuning);
}

Lanes LaterNeed::at(const std::size_t place, const std::size_t k, const Lanes& error) const {
  const Tuning& tuning = coming_.outlook().tuning;
  const std::vector<StepForecast>& forecasts = coming_.of(place);
  const std::size_t past = k - forecasts.size();
  const auto days = static_cast<float>(static_cast<double>(past + 1) * coming_.counts().days);
  const float last = last_[place];
  const float lasting = shares_[place] * total_;
  float mean = lasting + std::exp2(-days / tuning.gap_half_life) * (last - lasting);
  if (!std::isnan(usual_[k])) {
    const float returned = epidemic_ * (1 - std::exp2(-days / tuning.return_half_life));
    mean += returned * (shares_[place] * usual_[k] - mean);
  }
  // The noise of a few counts does not grow with need, so what is added has a spread of its own.
  const float root_spread = tuning.peak_spread / 2;
  const float added = std::max(mean - last, 0.0F) / (1 + root_spread * root_spread);
  Lanes need = forecasts.back().marginal.at(error);
  view(need) = view(wander_[past]) * ((mean < last ? mean / last : 1) * view(need) +
                                      added * (1 + root_spread * view(error)).max(0.0F).square());
  return need;
}

}  // namespace allocast
