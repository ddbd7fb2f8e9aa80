#ifndef ALLOCAST_OUTLOOK_COMING_NEED_H_
#define ALLOCAST_OUTLOOK_COMING_NEED_H_

#include <cstddef>
#include <vector>

#include "outlook/counts_forecast.h"
#include "outlook/marginal.h"
#include "outlook/outlook.h"
#include "outlook/sources.h"
#include "outlook/submitted.h"

namespace allocast {

// Each place's need from one period on, given only what was known by then: the model's forecasts,
// corrected by its track record, or else the forecast from counts.
class ComingNeed {
 public:
  // The outlook's arrays outlive this. A forecast from counts has `steps_from_counts` steps.
  ComingNeed(Outlook outlook, std::size_t steps_from_counts);

  // Periods are best asked for in order, since what was read for one serves the next.
  void start_at(int period);

  // A forecast for each period in turn, the present one first. Empty if no need is foreseen.
  const std::vector<StepForecast>& of(const std::size_t place) const { return places_[place]; }
  const Source& source(const std::size_t place) const { return sources_[place]; }

  // The forecast for any place whose source is the counts. The present period is its step passed().
  const CountsForecast& from_counts() const { return from_counts_; }
  std::size_t passed() const { return passed_; }

  // Those of the latest round.
  const Counts& counts() const { return counts_; }
  const Outlook& outlook() const { return submitted_.outlook(); }

 private:
  void follow_model(int period);
  void follow_counts();

  Submitted submitted_;
  std::size_t steps_from_counts_;
  Counts counts_{};
  CountsForecast from_counts_{counts_};
  std::size_t passed_ = 0;
  std::vector<Source> sources_;
  RoundForecasts places_;
};

}  // namespace allocast

#endif
