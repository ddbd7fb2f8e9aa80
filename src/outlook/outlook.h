#ifndef ALLOCAST_OUTLOOK_OUTLOOK_H_
#define ALLOCAST_OUTLOOK_OUTLOOK_H_

#include <cstddef>
#include <cstdint>
#include <limits>

#include "distribution/forecast_table.h"

namespace allocast {

// How far the draws of a sample forecast that share an id belong together.
enum class Draws : std::uint8_t { kSeparate = 0, kAlongPeriods, kAcrossPlaces };

// The counts that had been published before one round. NaN where there was none.
struct Counts {
  const double* values;  // The places of a period lie together, and the latest period is first.
  std::size_t n_places;
  std::size_t n_periods;

  // An `age` of 1 is the period before the round's first.
  double at(const std::size_t place, const std::size_t age) const {
    return values[(age - 1) * n_places + place];
  }
};

// A view of what one model said, and what was known, in each round. Rounds are in order of date.
struct Outlook {
  std::size_t n_places = 0;
  std::size_t n_rounds = 0;
  const int* round_period =
      nullptr;  // The first period that may use each round; it may be below 0.
  std::size_t n_past = 0;
  const double* past = nullptr;  // The Counts of each round in turn.

  ForecastTable table;                  // Sorted by round, then place, then step.
  const int* first_forecast = nullptr;  // Per round, and one more for the end.
  const int* place = nullptr;           // These three are per forecast.
  const int* step = nullptr;            // Periods after its round's first.
  const int* draws = nullptr;           // As Draws.

  const double* population = nullptr;  // Per place, or null.
  // Between a place's errors in successive periods. NaN to learn it from earlier rounds.
  double correlation = std::numeric_limits<double>::quiet_NaN();

  Counts counts(const std::size_t round) const {
    return {past + round * n_past * n_places, n_places, n_past};
  }
};

}  // namespace allocast

#endif
