#ifndef ALLOCAST_OUTLOOK_COUNTS_SHAPE_H_
#define ALLOCAST_OUTLOOK_COUNTS_SHAPE_H_

#include "outlook/marginal.h"

namespace allocast {

// A `deviation` is the mean distance of need's square root from its mean, as a share of that mean.
// It runs from 0, for a certain need, to 2, for one that is nearly always 0.

// Need is never below 0, and widening it leaves its mean alone. A small need in whole units is
// negative binomial. The deviation of a rare one is near 2 however much comes at a time, so its
// variance is held to `most_variance`.
Marginal shaped_need(float mean, float deviation, bool is_whole, float most_variance);

// The mean of such a need, given the mean of its root.
float mean_with_root(float root, float deviation);

}  // namespace allocast

#endif
