#ifndef ALLOCAST_OUTLOOK_COUNTS_SPREAD_H_
#define ALLOCAST_OUTLOOK_COUNTS_SPREAD_H_

#include "outlook/counts_level.h"

namespace allocast {

// How far the roots of counts have fallen from the levels before them. Where a root of r is
// expected in the coming period, the mean distance from it is own * (counting + steady * r).
struct Spread {
  // As a share of r, no distance is taken to be more than this. Its limit, as r nears 0, is 2.
  static constexpr float kWidest = 1.9F;

  float counting;
  float steady;
  PerPlace own;
  float drift;    // What each further period adds to the square of that share.
  float lasting;  // The part of the coming period's error that is the level's, and so stays.
  float shared;   // The correlation between places' errors.
};

// The variance of each place's counts over their mean: 1 for a Poisson's, and more if need comes in
// lumps. A place with few patients takes after the others that have few.
PerPlace lumpiness(const History& history, const Tuning& tuning);

Spread learn_spread(const History& history, const Levels& levels, const Tuning& tuning);

}  // namespace allocast

#endif
