#ifndef ALLOCAST_OUTLOOK_TRAJECTORIES_H_
#define ALLOCAST_OUTLOOK_TRAJECTORIES_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "outlook/coming_need.h"
#include "outlook/later_need.h"
#include "outlook/marginal.h"
#include "outlook/outlook.h"
#include "outlook/trajectory_noise.h"

namespace allocast {

// One place's need in each coming period, the present one first.
using Paths = std::vector<Lanes>;

// Possible courses of need from one period on, given only what was known by then.
//
// A place follows its ComingNeed, and past the last horizon the LaterNeed. One whose counts are
// steady or seasonal follows their forecast as far as is asked.
class Trajectories {
 public:
  // The outlook's arrays outlive this.
  Trajectories(const Outlook& outlook, std::size_t n_periods);

  Trajectories(const Trajectories&) = delete;
  Trajectories& operator=(const Trajectories&) = delete;

  // Periods are asked for in order. Rounds that are read on the way are kept while they matter.
  void start_at(std::size_t period);

  std::size_t n_periods() const { return n_periods_; }

  const ComingNeed& coming() const { return coming_; }

  // Null if no place's forecasts end within the periods.
  const LaterNeed* later() const { return later_.get(); }

  // These two are safe to call from several threads. `n` is at most n_periods(), and `k` less.
  void draw(std::size_t place, std::size_t n, Paths& paths) const;
  Marginal marginal(std::size_t place, std::size_t k) const;

 private:
  bool follows_counts(std::size_t place) const;
  void persist(std::size_t place, std::size_t k, float correlation, Lanes& error) const;
  std::size_t draw_forecast(std::size_t place, Paths& paths, Lanes& error) const;

  ComingNeed coming_;
  std::size_t n_periods_;
  std::optional<std::size_t> period_;
  std::unique_ptr<LaterNeed> later_;
};

}  // namespace allocast

#endif
