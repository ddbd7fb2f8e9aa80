#ifndef ALLOCAST_OUTLOOK_SOURCES_H_
#define ALLOCAST_OUTLOOK_SOURCES_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "outlook/outlook.h"

namespace allocast {

// The forecasts that serve one place in one period.
struct Source {
  enum class Kind : std::uint8_t {
    kNothing,
    kNotOffered,
    kCounts,
    kLatestRound,
    kEarlierRound,
    kOutdated  // It ends before the period, and there are no counts.
  };

  Kind kind = Kind::kNothing;
  std::size_t round = 0;
  std::size_t first = 0;  // The place's forecasts in that round, among the outlook's.
  std::size_t end = 0;
};

// The first round whose forecasts or errors can bear on those of the `latest`. A model's last round
// is never forgotten, since it may forecast a whole season.
std::size_t first_round_remembered(const Outlook& outlook, std::size_t latest);

// For each place, the model's latest forecast that reaches the period, or else its recent counts.
std::vector<Source> choose_sources(const Outlook& outlook, int period);

// One of the outlook's forecasts, and its round.
struct Choice {
  std::size_t round;
  std::size_t forecast;
};

// A source's forecast for a `step` of its round. If it skips that period, an earlier round's for
// the period stands in, or else its own next one, or else its last.
Choice choose_forecast(const Outlook& outlook, int period, const Source& source, int step);

// Numbered as `stand_in_texts` in R/outlook-stand-ins.R.
enum StandIn : std::uint8_t {
  kForEarlierRound,
  kForLaterHorizon,
  kForLastHorizon,
  kForRecentCounts,
  kForNothing,
  kStandIns
};

// How many places have each kind of StandIn, between the period and `ahead[place]` periods later.
// Those that lie `skipped` periods later, which are in order, do not matter.
std::vector<int> count_stand_ins(const Outlook& outlook, int period, const std::vector<int>& ahead,
                                 const std::vector<int>& skipped);

}  // namespace allocast

#endif
