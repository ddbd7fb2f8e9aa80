#ifndef ALLOCAST_ALLOCATION_COST_SKETCH_H_
#define ALLOCAST_ALLOCATION_COST_SKETCH_H_

#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// The rough cost of demand along the prices, for targets that share one level. It nearly always
// starts a search in the right piece of each forecast, where a long Newton step misses by many.
class CostSketch {
 public:
  // Empty: it has no guesses.
  CostSketch() = default;

  // Empty unless every forecast has a sketch.
  CostSketch(const Terms& terms, const Forecasts& forecasts, Heartbeat& heartbeat);

  // The probit of the price's position at which demand costs about `budget`. NaN if a step from
  // the last answer, at the probit `from`, should do better.
  double guess(double budget, double from) const;

 private:
  struct Point {
    double cost;
    double probit;
  };

  double interpolate(double budget) const;

  std::vector<Point> points_;  // Both rise strictly.
};

}  // namespace allocast

#endif
