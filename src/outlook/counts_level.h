#ifndef ALLOCAST_OUTLOOK_COUNTS_LEVEL_H_
#define ALLOCAST_OUTLOOK_COUNTS_LEVEL_H_

#include <vector>

#include "outlook/counts_history.h"
#include "outlook/tuning.h"

namespace allocast {

// The rise or fall that all places share, as in an epidemic. It fades from period to period.
struct Trend {
  std::vector<float> rate;  // For each level: the growth in its log that it already includes.
  float kept = 0;           // The share of one period's growth that comes again in the next.

  // The factor on the level of `period`, `step` periods later.
  float growth(Eigen::Index period, Eigen::Index step) const;
};

// Levels are followed in the square roots of counts. There noise is nearly even, so one huge count
// neither drags the level far nor makes the forecast wide for a year.
struct Levels {
  Panel root;     // What each place's mean root seemed before each period; and last, now.
  Panel n_seen;   // The counts that each of those rested on.
  Panel factor;   // The root of the season's factor on each count.
  Panel judged;   // 1 where a count can be held against a level, and otherwise 0.
  PerPlace mean;  // Of the counts themselves, now.
  Trend trend;

  // Of the roots that were counted, less those that were expected.
  Panel errors(const History& history) const {
    return judged * (history.roots - root.leftCols(factor.cols()) * factor);
  }
};

// A level is a weighted mean of the place's past under several memories, from days to years. Each
// weighs by how well it has done, at this place and at the others. The level is then drawn towards
// those of the other places, as far as that would have helped. `factors` are the season's.
Levels follow_levels(const History& history, const Panel& factors, const Tuning& tuning);

}  // namespace allocast

#endif
