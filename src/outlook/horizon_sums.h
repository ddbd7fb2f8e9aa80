#ifndef ALLOCAST_OUTLOOK_HORIZON_SUMS_H_
#define ALLOCAST_OUTLOOK_HORIZON_SUMS_H_

#include <cstddef>
#include <vector>

#include "distribution/forecast_table.h"
#include "numeric/workers.h"

namespace allocast {

// The table holds series of `n_steps` forecasts each, for successive periods. For each series, this
// writes the quantiles of its total at `levels`, which increase. Its errors follow a Gaussian
// copula in which successive periods have the series' correlation. A faulty series is left as it
// was.
Findings sum_series(const ForecastTable& table, std::size_t n_steps, const double* correlations,
                    const std::vector<double>& levels, const Workers& workers, double* quantiles);

// For each forecast, the probit at which its outcome fell. Left as it was if either is unusable.
void probits_of_outcomes(const ForecastTable& table, const double* outcomes, const Workers& workers,
                         double* probits);

}  // namespace allocast

#endif
