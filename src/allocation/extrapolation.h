#ifndef ALLOCAST_ALLOCATION_EXTRAPOLATION_H_
#define ALLOCAST_ALLOCATION_EXTRAPOLATION_H_

#include "allocation/problem.h"
#include "allocation/solver.h"

namespace allocast {

// Tells whether a plan lies outside the levels that some forecast stated.
class Extrapolation {
 public:
  // The arguments outlive this object.
  Extrapolation(const Terms& terms, const Forecasts& forecasts);

  bool affects(const Solution& solution) const;

 private:
  const Terms& terms_;
  const Forecasts& forecasts_;
  Range shared_{-kInfinity, kInfinity};  // The levels that every forecast stated.
  mutable std::vector<Range> amounts_;   // Each forecast's values at its outermost stated levels.
};

}  // namespace allocast

#endif
