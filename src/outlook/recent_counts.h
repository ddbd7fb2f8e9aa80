#ifndef ALLOCAST_OUTLOOK_RECENT_COUNTS_H_
#define ALLOCAST_OUTLOOK_RECENT_COUNTS_H_

#include <cstddef>
#include <vector>

#include "outlook/marginal.h"
#include "outlook/outlook.h"

namespace allocast {

// A forecast from counts alone: each place stays at its smoothed latest count, with the noise of
// counting. The smoothing is that which would have predicted these counts best. A place with no
// count has no forecast.
RoundForecasts forecast_from_counts(const Counts& counts, std::size_t n_steps);

// Whether forecast_from_counts() has a forecast for the place.
bool has_recent_count(const Counts& counts, std::size_t place);

// The typical change in the log of total need over `lag` periods; infinite if too few show it.
double typical_change(const Counts& counts, std::size_t lag);

// Each place's share of need in the long run. `ahead` is its forecast need in a period.
// `population` may be null.
std::vector<double> lasting_shares(const Counts& counts, const std::vector<double>& ahead,
                                   const double* population);

}  // namespace allocast

#endif
