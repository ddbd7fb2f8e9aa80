#ifndef ALLOCAST_ALLOCATION_PRICE_H_
#define ALLOCAST_ALLOCATION_PRICE_H_

#include <optional>
#include <vector>

#include "allocation/problem.h"
#include "distribution/level.h"

namespace allocast {

// A target's level at some price, and its probit's derivative with respect to the price's.
struct PricedLevel {
  Level level;
  double gearing;
};

// The multiplier lambda, as a position between two prices.
//
// A target starts to receive once lambda falls below its threshold, kappa * alpha / w, and its
// level is alpha * (1 - lambda / threshold). A double cannot hold lambda close enough to a
// threshold, or to 0, to tell far-tail plans apart. So the search moves between neighbouring
// thresholds, on the probit of the share of the way from `top` down to `bottom`.
struct Price {
  double top;  // Infinite when some g has no threshold; lambda is then the odds s / p.
  double bottom;
  Level position;

  double lambda() const;
  double log_lambda() const;

  // Empty if the target gets only its floor.
  std::optional<PricedLevel> level_for(double threshold, double alpha) const;
};

// Each target's threshold. Those that differ only by rounding are made equal, so that they tie.
std::vector<double> thresholds_of(const Terms& terms);

}  // namespace allocast

#endif
