#ifndef ALLOCAST_ACTION_CHANCES_H_
#define ALLOCAST_ACTION_CHANCES_H_

#include "distribution/forecast_table.h"
#include "numeric/workers.h"

namespace allocast {

// The highest amount that is not above `threshold`. A rate times an exposure can miss a threshold
// by a rounding, as 0.1 * 3 does 0.3, and a point mass there must not count as above it.
double highest_within(double threshold);

// Per forecast. Nothing is written for one that cannot be used.
struct ChanceOutput {
  double* chance;  // That need is above the threshold. Need equal to it is no event.
  double* median;
};

Findings read_chances(const ForecastTable& table, const double* thresholds, const Workers& workers,
                      const ChanceOutput& output);

}  // namespace allocast

#endif
