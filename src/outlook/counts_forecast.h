#ifndef ALLOCAST_OUTLOOK_COUNTS_FORECAST_H_
#define ALLOCAST_OUTLOOK_COUNTS_FORECAST_H_

#include <cstddef>
#include <vector>

#include "outlook/marginal.h"
#include "outlook/outlook.h"
#include "outlook/tuning.h"

namespace allocast {

// A place that has had no count for a year is taken not to offer what is counted.
bool has_recent_count(const Counts& counts, std::size_t place);

// Each place's need in any coming period, from the counts alone: a level, perhaps times a season,
// and as wide as such forecasts of these counts would have missed. So it needs no calibration.
// Step 0 is the period after the latest count.
class CountsForecast {
 public:
  explicit CountsForecast(const Counts& counts, const Tuning& tuning = {});

  // As has_recent_count(). Otherwise its need is 0.
  bool knows(std::size_t place) const { return places_[place].is_known; }

  float mean(std::size_t place, std::size_t step) const;
  Marginal marginal(std::size_t place, std::size_t step) const;

  // The counts' spread, about a mean that comes from elsewhere.
  Marginal around(std::size_t place, std::size_t step, float mean) const;

  // Whether need may go wherever the latest counts went, as in an epidemic. The counts then say
  // little of more than a few weeks ahead.
  bool is_wandering() const { return is_wandering_; }

  // Between a place's error at a step and at the one before.
  float correlation(std::size_t place, std::size_t step) const;

  // Need from `first_step` on, in as many periods as `paths` has. An error of the level lasts.
  void draw(std::size_t place, std::size_t first_step, std::vector<Lanes>& paths) const;

 private:
  struct Place {
    bool is_known = false;
    float mean = 0;
    // About a mean m, the deviation in the coming period is steady + counting / sqrt(m).
    float steady = 0;
    float counting = 0;
    float lumpiness = 1;
    float lasting = 0;  // The share of its square that is an error of the level.
  };

  // The parts of a squared deviation.
  struct Variance {
    float level;
    float noise;
  };

  Variance variance(std::size_t place, std::size_t step) const;
  float first_deviation(const Place& place, float mean) const;
  float drift_by(float deviation, std::size_t step) const;

  std::vector<Place> places_;
  std::vector<float> season_;  // The places of a step lie together. Empty if there is none.
  std::vector<float> growth_;  // By step, until the trend has faded.
  float drift_ = 0;            // What each period adds to a squared deviation.
  float shared_ = 0;
  bool is_whole_ = true;
  bool is_wandering_ = false;
};

}  // namespace allocast

#endif
