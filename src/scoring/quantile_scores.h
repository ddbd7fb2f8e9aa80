#ifndef ALLOCAST_SCORING_QUANTILE_SCORES_H_
#define ALLOCAST_SCORING_QUANTILE_SCORES_H_

#include <cstddef>
#include <vector>

#include "distribution/forecast_table.h"
#include "numeric/batch_function.h"
#include "numeric/workers.h"

namespace allocast {

// Scores of single forecasts. Each writes one value per forecast, and leaves those of unusable
// forecasts as they were.

struct PartsOutput {
  double* dispersion;
  double* overprediction;
  double* underprediction;
};

// The levels at which to read forecasts. Quantile forecasts can keep their own.
struct LevelChoice {
  std::vector<double> levels;
  bool prefer_submitted;
};

// Each forecast's levels and quantiles; empty for one that is unusable.
Findings read_quantiles(const ForecastTable& table, const LevelChoice& choice,
                        const Workers& workers, std::vector<std::vector<Entry>>& quantiles);

// The weighted interval score. Chosen levels are in increasing order.
Findings score_intervals(const ForecastTable& table, const double* observed,
                         const LevelChoice& choice, bool count_median_twice, const Workers& workers,
                         const PartsOutput& output);

// Twice the pinball loss, integrated over levels with `weight`, which may be empty for 1: the CRPS.
// `at_median` is the score if the outcome had been the median.
struct CrpsOutput {
  double* too_high;  // From the quantiles above the outcome.
  double* too_low;
  double* at_median;
  double* median;
};

Findings score_all_levels(const ForecastTable& table, const double* observed,
                          const BatchFunction& weight, const Workers& workers,
                          const CrpsOutput& output);

// Every fault in every forecast, and each one's number of distinct rows and its middle value.
Findings inspect(const ForecastTable& table, const Workers& workers, int* n_entries,
                 double* median);

}  // namespace allocast

#endif
