#ifndef ALLOCAST_DISTRIBUTION_PARAMETRIC_H_
#define ALLOCAST_DISTRIBUTION_PARAMETRIC_H_

#include <memory>
#include <string>

#include "distribution/distribution.h"

namespace allocast {

// `family` is R's name, and the parameters are valid for it:
//   norm (mean, sd)          lnorm (meanlog, sdlog)   exp (rate)   gamma (shape, scale)
//   beta (shape1, shape2)    weibull (shape, scale)   t (df)       unif (min, max)
//   pois (lambda)            nbinom (size, mu)
std::unique_ptr<Distribution> make_parametric(const std::string& family, double first,
                                              double second);

}  // namespace allocast

#endif
