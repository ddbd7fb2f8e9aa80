#ifndef ALLOCAST_ALLOCATION_GAINS_H_
#define ALLOCAST_ALLOCATION_GAINS_H_

#include <cstddef>
#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// The fall in expected loss from a stretch of supply, and bounds on that of its equally long
// neighbours: the one before gains at least `at_start`, and the one after at most `at_end`.
struct Gain {
  double value;
  double at_start = -kInfinity;
  double at_end = kInfinity;
};

// Of raising a target's amount from `amount` by `more`, which is above 0.
Gain gain_of(const Terms& terms, const Distribution& forecast, std::size_t target, double amount,
             double more);

// Of moving a target's amount either way. It is finite even where the expected loss is not.
double gain_between(const Terms& terms, const Distribution& forecast, std::size_t target,
                    double from, double to);

// The expected loss of the plan `to`, less that of `from`.
double added_loss(const Terms& terms, const Forecasts& forecasts, const std::vector<double>& from,
                  const std::vector<double>& to, Heartbeat& heartbeat);

// Gains that agree to 12 digits tie, so that rounding error does not choose between them.
double without_noise(double gain);

}  // namespace allocast

#endif
