#ifndef ALLOCAST_OUTLOOK_SUBMITTED_H_
#define ALLOCAST_OUTLOOK_SUBMITTED_H_

#include <cstddef>
#include <limits>
#include <map>
#include <vector>

#include "outlook/marginal.h"
#include "outlook/outlook.h"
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

  // The outlook's forecast `i`, which is of `round`. A point has the spread of the counts.
  const StepForecast& forecast(std::size_t round, std::size_t i);

  const Outlook& outlook() const { return outlook_; }

 private:
  struct Kept {
    StepForecast forecast;
    float mean = 0;
    // The count that `error` is of; most are the same from round to round.
    float outcome = std::numeric_limits<float>::quiet_NaN();
    Marginal::Error error{};
  };

  std::vector<Kept>& read(std::size_t round);
  void learn_from(std::size_t round, std::size_t latest, TrackRecord& record,
                  Persistence& persistence);

  Outlook outlook_;
  std::map<std::size_t, std::vector<Kept>> rounds_;
};

}  // namespace allocast

#endif
