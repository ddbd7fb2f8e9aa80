#ifndef ALLOCAST_OUTLOOK_TRAJECTORIES_H_
#define ALLOCAST_OUTLOOK_TRAJECTORIES_H_

#include <cstddef>
#include <map>
#include <vector>

#include "outlook/marginal.h"
#include "outlook/outlook.h"
#include "outlook/track_record.h"
#include "outlook/trajectory_noise.h"

namespace allocast {

// One place's need in each coming period, the present one first.
using Paths = std::vector<Lanes>;

// Possible courses of need from one period on, given only what was known by then.
//
// A place follows the model's latest forecast that reaches the period, or else its recent counts.
// Either is widened by its track record. Past the last horizon, the total wanders, and each place's
// part of it drifts towards its lasting share.
class Trajectories {
 public:
  // The outlook's arrays outlive this.
  Trajectories(Outlook outlook, std::size_t n_periods);

  // Periods are asked for in order. Rounds that are read on the way are kept while they matter.
  void start_at(std::size_t period);

  std::size_t n_periods() const { return n_periods_; }

  // Safe to call from several threads.
  void draw(std::size_t place, Paths& paths) const;

 private:
  struct Source {
    const std::vector<StepForecast>* forecasts = nullptr;  // Null if nothing is known of the place.
    std::size_t first_step = 0;                            // That of the present period.
    const TrackRecord* record = nullptr;
  };
  using Rounds = std::map<std::size_t, RoundForecasts>;

  const RoundForecasts& own_round(std::size_t round);
  const RoundForecasts& counts_round(std::size_t round);
  TrackRecord record_of(std::size_t latest,
                        const RoundForecasts& (Trajectories::*read)(std::size_t));
  void choose_sources(std::size_t latest, std::size_t period);
  void aim_at_lasting_shares(const Counts& counts);
  std::size_t draw_forecast(std::size_t place, Paths& paths, Lanes& error) const;

  Outlook outlook_;
  std::size_t n_periods_;
  Rounds own_;
  Rounds from_counts_;
  TrackRecord own_record_{};
  TrackRecord counts_record_{};
  std::vector<Source> sources_;
  std::vector<float> last_need_;     // Per place, at its last horizon.
  std::vector<float> lasting_need_;  // Its lasting share of their total.
  Paths wander_;                     // The factor on all need, by periods past the last horizon.
};

}  // namespace allocast

#endif
