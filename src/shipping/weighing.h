#ifndef ALLOCAST_SHIPPING_WEIGHING_H_
#define ALLOCAST_SHIPPING_WEIGHING_H_

#include <cstddef>
#include <functional>

#include "outlook/trajectories.h"
#include "shipping/reach.h"
#include "shipping/state.h"
#include "shipping/worth_curve.h"

namespace allocast {

// All that one period's units are weighed on.
struct Weighing {
  static constexpr std::size_t kPlacesPerTask = 32;

  const Logistics& logistics;
  const State& state;
  const Trajectories& trajectories;
  const Horizon& horizon;
  const Tuning& tuning;
  const Workers& workers;

  // Runs a task for each kPlacesPerTask places, from `first` to before `end`.
  void for_places(const std::function<void(std::size_t first, std::size_t end)>& task) const;

  // Draws a place's `need`, finds its `lack`, and notes on its `curve` what it expects.
  Reach project(std::size_t place, Paths& need, Paths& lack, WorthCurve& curve) const;

  // What a unit that is sent now is charged for lying idle in period `k`.
  float cost_of_idling(std::size_t place, const Reach& reach, std::size_t k) const;
};

}  // namespace allocast

#endif
