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

// Per forecast of a table. Any but the sender may be NaN.
struct Seen {
  const double* outcome;
  const int* sender;  // A model and a quantity.
  const double* date;
  const double* day;  // Of its round.
};

struct Correlations {
  std::vector<double> of_series;
  bool is_learned = false;  // Whether any rests on more than the first guess.
};

// For each series, the Persistence of its sender's errors on the dates before its round.
Correlations learn_correlations(const ForecastTable& table, std::size_t n_steps, const Seen& seen,
                                const Workers& workers);

}  // namespace allocast

#endif
