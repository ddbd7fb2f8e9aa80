#ifndef ALLOCAST_OUTLOOK_OUTLOOK_H_
#define ALLOCAST_OUTLOOK_OUTLOOK_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "distribution/forecast_table.h"
#include "outlook/tuning.h"

namespace allocast {

inline constexpr float kDaysInYear = 365.25F;

// How far the draws of a sample forecast that share an id belong together.
enum class Draws : std::uint8_t { kSeparate = 0, kAlongPeriods, kAcrossPlaces };

// The counts that had been published before one round. NaN where there was none.
struct Counts {
  const double* values;  // The places of a period lie together, and the latest period is first.
  std::size_t n_places;
  std::size_t n_periods;
  double days = 7;  // In a period, on average.

  // An `age` of 1 is the period before the round's first.
  double at(const std::size_t place, const std::size_t age) const {
    return values[(age - 1) * n_places + place];
  }
};

// A view of what one model said, and what was known, in each round. Rounds are in order of date,
// and one may have counts alone.
struct Outlook {
  std::size_t n_places = 0;
  double days = 7;  // In a period, on average.
  std::size_t n_rounds = 0;
  const int* round_period = nullptr;  // The first period that may use each round; it may be < 0.
  const int* is_held = nullptr;       // Per round; 0 if it only brings a period's new counts.

  // Each round's Counts are `n_past` periods of `past`, from its `first_past`. Rounds share those
  // periods where counts are never revised.
  const double* past = nullptr;
  const int* first_past = nullptr;
  const int* n_past = nullptr;
  const int* offers = nullptr;  // By place and round; 0 where no need can arise. Null for all.

  ForecastTable table;                  // Sorted by round, then place, then step.
  const int* first_forecast = nullptr;  // Per round, and one more for the end.
  const int* place = nullptr;           // These three are per forecast.
  const int* step = nullptr;            // Periods after its round's first.
  const int* draws = nullptr;           // As Draws.

  const double* population = nullptr;  // Per place, or null.
  // Between a place's errors in successive periods. NaN to learn it from earlier rounds.
  double correlation = std::numeric_limits<double>::quiet_NaN();
  bool calibrate = true;
  Tuning tuning;

  Counts counts(const std::size_t round) const {
    return {past + static_cast<std::size_t>(first_past[round]) * n_places, n_places,
            static_cast<std::size_t>(n_past[round]), days};
  }

  // The number of rounds that a period may use.
  std::size_t rounds_by(const int period) const {
    return static_cast<std::size_t>(
        std::upper_bound(round_period, round_period + n_rounds, period) - round_period);
  }
};

}  // namespace allocast

#endif
