#ifndef ALLOCAST_OUTLOOK_POINT_FORECAST_H_
#define ALLOCAST_OUTLOOK_POINT_FORECAST_H_

#include <cstddef>

#include "outlook/counts_forecast.h"
#include "outlook/marginal.h"

namespace allocast {

// How far counts have fallen from a model's points towards the forecast from counts: sums for the
// slope of a regression. A mean of the last few counts is mostly noise, and is pulled all the way.
struct Pull {
  double product = 0;
  double square = 0;
};

// A forecast of one number, which takes its spread from the counts.
class PointForecast {
 public:
  PointForecast(float point, const CountsForecast& counts, std::size_t place, std::size_t step);

  void teach(double outcome, Pull& pull) const;

  // Sets `marginal`, and says whether it differs from the last that it set.
  bool spread(const Pull& pull, const CountsForecast& counts, Marginal& marginal);

 private:
  std::size_t place_;
  std::size_t step_;
  float point_;
  float usual_;  // The counts' own forecast.
  float variance_ = 0;
  float first_pull_ = 0;
  float pull_ = -1;
};

}  // namespace allocast

#endif
