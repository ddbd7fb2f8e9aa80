#ifndef ALLOCAST_OUTLOOK_TRACK_RECORD_H_
#define ALLOCAST_OUTLOOK_TRACK_RECORD_H_

#include <cstddef>
#include <vector>

#include "outlook/marginal.h"
#include "outlook/outlook.h"

namespace allocast {

// What a forecast's misses have shown.
struct TrackRecord {
  // Older rounds are forgotten. R/outlook-basis.R reads this many before the first period.
  static constexpr std::size_t kRounds = 12;

  // For each step: quantiles, times exp(widening * probit), would have held as many outcomes in
  // their 80% intervals as they should. It is never below 0.
  std::vector<float> widening;
  float correlation;  // Between a place's errors at successive steps.

  float widening_at(std::size_t step) const;
};

// An earlier round, whose first period lies `age` periods before that of the counts' round.
struct PastRound {
  const RoundForecasts* forecasts;
  std::size_t age;
};

TrackRecord learn_record(const std::vector<PastRound>& rounds, const Counts& counts);

// Stretches a forecast about its median, the more so the further out.
Marginal widened(const Marginal& marginal, float widening);
float widened(float need, float z, float widening);

}  // namespace allocast

#endif
