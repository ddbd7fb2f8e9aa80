#ifndef ALLOCAST_ALLOCATION_FILL_AMOUNTS_H_
#define ALLOCAST_ALLOCATION_FILL_AMOUNTS_H_

#include "allocation/study.h"

namespace allocast {

// Per forecast: the expected need, E[max(Y, 0)], and the least amount that is expected to meet
// `share` of it, which is infinite if none is. Those of unusable forecasts are left as they were.
Findings fill_amounts(const ForecastTable& table, const Recycled& share, const Workers& workers,
                      double* amount, double* mean);

}  // namespace allocast

#endif
