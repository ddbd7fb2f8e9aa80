#ifndef ALLOCAST_SCORING_COVERAGE_H_
#define ALLOCAST_SCORING_COVERAGE_H_

#include "distribution/forecast_table.h"
#include "numeric/workers.h"

namespace allocast {

// Per forecast. Those of unusable forecasts are left as they were.
struct CoverageOutput {
  double* median;
  // How many of the 50% and 95% intervals hold the observation. A point forecast has neither.
  int* covered;
};

// Submitted quantiles are taken as they are, and others are read from the distribution.
void check_coverage(const ForecastTable& table, const double* observed, const Workers& workers,
                    const CoverageOutput& output);

}  // namespace allocast

#endif
