#ifndef ALLOCAST_NUMERIC_QUADRATURE_H_
#define ALLOCAST_NUMERIC_QUADRATURE_H_

#include <vector>

#include "numeric/batch_function.h"

namespace allocast {

struct Integral {
  double value = 0;
  double error = 0;
};

// Adaptive Gauss-Kronrod quadrature from the least of `breaks` to the greatest, until the error
// estimate is under `tolerance` times the integral or a work limit is reached. Each round of
// refinement is one call of `integrand`, with the points in increasing order. On return `breaks`
// also holds the places where it refined.
Integral integrate(const BatchFunction& integrand, std::vector<double>& breaks, double tolerance);

}  // namespace allocast

#endif
