#ifndef ALLOCAST_OUTLOOK_COUNTS_SEASON_H_
#define ALLOCAST_OUTLOOK_COUNTS_SEASON_H_

#include <optional>

#include "outlook/counts_history.h"
#include "outlook/tuning.h"

namespace allocast {

// Factors on each place's level, which are about 1 on average.
struct Season {
  Panel past;   // For each period of the history, from the other years alone.
  Panel ahead;  // For each period of the coming year.
};

// The season that all places share, and each place's own, as far as one year's would have
// foretold another's. There is none before two years. Daily counts have a week in place of a year.
std::optional<Season> find_season(const History& history, const Tuning& tuning);

}  // namespace allocast

#endif
