#ifndef ALLOCAST_SCORING_CRPS_H_
#define ALLOCAST_SCORING_CRPS_H_

#include "distribution/distribution.h"
#include "numeric/batch_function.h"
#include "numeric/workers.h"

namespace allocast {

// A loss, split between the quantiles above the outcome and those below it.
struct Pinball {
  double too_high = 0;
  double too_low = 0;
};

// Twice the integral over levels of the pinball loss times `weight`, which may be empty for 1.
Pinball crps(const Distribution& forecast, double observed, const BatchFunction& weight,
             Heartbeat& heartbeat);

}  // namespace allocast

#endif
