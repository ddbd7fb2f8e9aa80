#include "outlook/track_record.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace allocast {
namespace {

constexpr std::size_t kSteps = 8;
constexpr float kCoverage = 0.8F;
constexpr float kEdge = 1.2816F;  // The probit at the end of that interval.

// What is assumed of a forecast with no record, and how many rounds that counts for.
constexpr float kFirstWidening = 0.15F;
constexpr float kFirstCorrelation = 0.6F;
constexpr float kFirstRounds = 2;

// Need is stretched from this far below 0, so that a forecast of none can be widened too.
constexpr float kOffset = 0.5F;

// The widening that would just have covered one outcome, and how much that outcome counts.
using Miss = std::pair<float, float>;

Miss miss_of(const Marginal& marginal, const float outcome) {
  const float above = (outcome + kOffset) / (marginal.at(kEdge) + kOffset);
  const float below = (marginal.at(-kEdge) + kOffset) / (outcome + kOffset);
  return {std::log(std::max(above, below)) / kEdge, std::sqrt(marginal.median() + kOffset)};
}

float widening_for(std::vector<Miss>& misses) {
  float left = 0;
  for (const Miss& miss : misses) left += (1 - kCoverage) * miss.second;
  const auto end =
      std::partition(misses.begin(), misses.end(), [](const Miss& miss) { return miss.first > 0; });
  std::sort(misses.begin(), end, std::greater<>());
  for (auto miss = misses.begin(); miss != end; ++miss) {
    left -= miss->second;
    if (left < 0) return std::min(miss->first, 1.0F);
  }
  return 0;
}

// Sums for the correlation of pairs of errors. They are taken about 0, not about their mean, since
// a bias persists too.
struct ErrorPairs {
  double product = 0;
  double square = 0;
  float rounds = 0;

  void add(const double a, const double b) {
    product += a * b;
    square += (a * a + b * b) / 2;
  }
};

float with_prior(const float learned, const float rounds, const float prior) {
  return (learned * rounds + prior * kFirstRounds) / (rounds + kFirstRounds);
}

}  // namespace

float TrackRecord::widening_at(const std::size_t step) const {
  return widening[std::min(step, widening.size() - 1)];
}

TrackRecord learn_record(const std::vector<PastRound>& rounds, const Counts& counts) {
  std::vector<std::vector<Miss>> misses(kSteps);
  std::vector<float> n_rounds(kSteps);
  ErrorPairs pairs;
  for (const PastRound& round : rounds) {
    std::vector<bool> has_step(kSteps);
    const double square_before = pairs.square;
    for (std::size_t place = 0; place < counts.n_places; ++place) {
      float last_error = 0;
      std::size_t next_step = kSteps;
      for (const StepForecast& forecast : (*round.forecasts)[place]) {
        if (forecast.step >= std::min(round.age, kSteps)) break;
        const std::size_t age = round.age - forecast.step;
        if (age > counts.n_periods || std::isnan(counts.at(place, age))) continue;
        const auto outcome = static_cast<float>(counts.at(place, age));
        misses[forecast.step].push_back(miss_of(forecast.marginal, outcome));
        has_step[forecast.step] = true;
        const float error = forecast.marginal.probit_of(outcome);
        if (forecast.step == next_step) pairs.add(last_error, error);
        last_error = error;
        next_step = forecast.step + 1;
      }
    }
    for (std::size_t step = 0; step < kSteps; ++step) n_rounds[step] += has_step[step] ? 1 : 0;
    pairs.rounds += pairs.square > square_before ? 1 : 0;
  }

  const double seen = pairs.square > 0 ? pairs.product / pairs.square : 0;
  TrackRecord record{
      std::vector<float>(kSteps),
      with_prior(std::max(static_cast<float>(seen), 0.0F), pairs.rounds, kFirstCorrelation)};
  // A step is seen later than the one before it, which stands in until then.
  float prior = kFirstWidening;
  for (std::size_t step = 0; step < kSteps; ++step)
    prior = record.widening[step] = with_prior(widening_for(misses[step]), n_rounds[step], prior);
  return record;
}

float widened(const float need, const float z, const float widening) {
  return std::max(0.0F, (need + kOffset) * std::exp(widening * z) - kOffset);
}

Marginal widened(const Marginal& marginal, const float widening) {
  Marginal wide;
  const float growth = std::exp(widening / Marginal::kPerProbit);
  float factor = std::exp(-widening * Marginal::kReach);
  for (std::size_t i = 0; i < Marginal::kSize; ++i, factor *= growth)
    wide.quantiles[i] = std::max(0.0F, (marginal.quantiles[i] + kOffset) * factor - kOffset);
  return wide;
}

}  // namespace allocast
