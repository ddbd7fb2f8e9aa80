#ifndef ALLOCAST_OUTLOOK_TRAJECTORIES_H_
#define ALLOCAST_OUTLOOK_TRAJECTORIES_H_

#include <cstddef>
#include <vector>

#include "outlook/coming_need.h"
#include "outlook/marginal.h"
#include "outlook/outlook.h"
#include "outlook/trajectory_noise.h"

namespace allocast {

// One place's need in each coming period, the present one first.
using Paths = std::vector<Lanes>;

// Possible courses of need from one period on, given only what was known by then.
//
// A place follows its ComingNeed. Past the last horizon, the total wanders, and each place's
// part of it drifts towards its lasting share.
class Trajectories {
 public:
  // The outlook's arrays outlive this.
  Trajectories(Outlook outlook, std::size_t n_periods);

  // Periods are asked for in order. Rounds that are read on the way are kept while they matter.
  void start_at(std::size_t period);

  std::size_t n_periods() const { return n_periods_; }

  const ComingNeed& coming() const { return coming_; }

  // Safe to call from several threads.
  void draw(std::size_t place, Paths& paths) const;

 private:
  void aim_at_lasting_shares(const Counts& counts);
  std::size_t draw_forecast(std::size_t place, Paths& paths, Lanes& error) const;

  ComingNeed coming_;
  std::size_t n_periods_;
  std::vector<float> last_need_;     // Per place, at its last horizon.
  std::vector<float> lasting_need_;  // Its lasting share of their total.
  Paths wander_;                     // The factor on all need, by periods past the last horizon.
};

}  // namespace allocast

#endif
