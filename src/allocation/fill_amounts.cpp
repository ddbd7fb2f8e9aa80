#include "allocation/fill_amounts.h"

#include <algorithm>
#include <cmath>

#include "distribution/forecast_reader.h"
#include "numeric/bracket.h"
#include "numeric/monotone_inverse.h"

namespace allocast {
namespace {

double amount_meeting(const Distribution& forecast, const double share, const double mean) {
  if (share * mean == 0 || share == 0) return 0;
  if (std::isinf(mean)) return kInfinity;
  if (share == 1) return forecast.quantile(Level::from_probit(kInfinity)).value;
  // No amount meets more need than itself, so the search is on the scale of this one.
  const double least = share * mean;
  const Bracket::Resolution resolution{least, 4 * kEpsilon};
  // The smaller of the need met and the need unmet keeps its digits.
  if (share <= 0.5) {
    return first_reaching([&](const double x) { return forecast.survival_integral(0, x); }, least,
                          {0, 0}, {kInfinity, mean}, resolution);
  }
  return first_reaching([&](const double x) { return -forecast.survival_integral(x, kInfinity); },
                        (share - 1) * mean, {0, -mean}, {kInfinity, 0}, resolution);
}

}  // namespace

Findings fill_amounts(const ForecastTable& table, const Recycled& share, const Workers& workers,
                      double* const amount, double* const mean) {
  return for_each_forecast(table, workers, [&](const ForecastReader& reader) {
    const DistributionPointer forecast = reader.build();
    if (!forecast) return;
    try {
      const double need = forecast->survival_integral(0, kInfinity);
      amount[reader.forecast] = amount_meeting(*forecast, share[reader.forecast], need);
      mean[reader.forecast] = need;
    } catch (const NotMonotone& fall) {
      reader.report(Fault::kFallingCdf, fall.at);
    }
    reader.heartbeat.beat(5000);
  });
}

}  // namespace allocast
