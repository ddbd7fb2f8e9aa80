#ifndef ALLOCAST_ALLOCATION_CURVED_BENEFIT_H_
#define ALLOCAST_ALLOCATION_CURVED_BENEFIT_H_

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "allocation/problem.h"

namespace allocast {

// A target whose g is not a line takes the holding h = stock + x at which its marginal benefit,
// kappa * g'(h) * (alpha - F(h)) / w, falls to the price.

// On the log scale the benefit stays precise far up the tail. `log_worth` is of kappa * g'(h) / w.
inline double minus_log_benefit(const double log_worth, const double alpha,
                                const double log_survival) {
  const double log_excess =
      alpha == 1 ? log_survival : std::log(std::max(0.0, alpha + std::expm1(log_survival)));
  return log_excess == -kInfinity ? kInfinity : -(log_worth + log_excess);
}

// Only holdings that a budget can buy matter, for the plan and for its being the global optimum.
// Zero is left out because g' may be infinite there.
inline Range affordable_holdings(const Terms& terms, const std::size_t target,
                                 const double largest_budget) {
  const double stock = terms.stock[target];
  const double lower = terms.lower[target];
  const double affordable = (largest_budget > 0 ? largest_budget : 1) / terms.w[target];
  const double most = std::max(lower, std::min(terms.upper[target], affordable * (1 + 1e-9)));
  // Rounded up, so that taking the stock off again leaves no less.
  const double end = stock > 0 ? std::nextafter(stock + most, kInfinity) : most > 0 ? most : 1;
  return {stock + lower > 0 ? stock + lower : std::ldexp(end, -100), end};
}

}  // namespace allocast

#endif
