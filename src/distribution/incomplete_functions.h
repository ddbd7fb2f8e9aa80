#ifndef ALLOCAST_DISTRIBUTION_INCOMPLETE_FUNCTIONS_H_
#define ALLOCAST_DISTRIBUTION_INCOMPLETE_FUNCTIONS_H_

#include "distribution/level.h"

namespace allocast {

// The regularised incomplete gamma and beta functions from Boost.Math, continued on the log
// scale where Boost's results underflow, and their inverses.

// The level of x in a gamma distribution of scale 1.
Level gamma_level(double shape, double x);
double gamma_quantile(double shape, const Level& level);

// The level of x in a beta distribution; `rest` is 1 - x, passed apart to keep its digits.
Level beta_level(double a, double b, double x, double rest);
double beta_quantile(double a, double b, const Level& level);

}  // namespace allocast

#endif
