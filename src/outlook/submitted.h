#ifndef ALLOCAST_OUTLOOK_SUBMITTED_H_
#define ALLOCAST_OUTLOOK_SUBMITTED_H_

#include <cstddef>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "outlook/counts_forecast.h"
#include "outlook/marginal.h"
#include "outlook/outlook.h"
#include "outlook/point_forecast.h"
#include "outlook/track_record.h"

namespace allocast {

// A model's own forecasts, each read once and kept while it matters, and their errors.
class Submitted {
 public:
  explicit Submitted(Outlook outlook);

  struct Lessons {
    TrackRecord record;
    float correlation;
  };

  // What the counts of a round show of the earlier rounds' forecasts.
  Lessons learn(std::size_t latest);

  // The outlook's forecast `i`, which is of `round`. After learn(), a point has a spread.
  const StepForecast& forecast(std::size_t round, std::size_t i);

  const Outlook& outlook() const { return outlook_; }

 private:
  struct Kept {
    StepForecast forecast;
    float mean = 0;
    std::optional<PointForecast> point;
    // The count that `error` is of; most are the same from round to round.
    float outcome = std::numeric_limits<float>::quiet_NaN();
    Marginal::Error error{};
  };

  struct Round {
    std::vector<Kept> forecasts;
    std::optional<CountsForecast> counts;  // Only if there are points.
  };

  Round& read(std::size_t round);
  void spread_points(std::size_t first, std::size_t latest);

  // Calls `use(kept, place, age, count)` on a round's forecasts whose counts the `latest` knows.
  template <typename Use>
  void for_each_seen(std::size_t round, std::size_t latest, const Use& use);

  Outlook outlook_;
  std::map<std::size_t, Round> rounds_;
};

}  // namespace allocast

#endif
