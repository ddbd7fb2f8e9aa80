#ifndef ALLOCAST_SHIPPING_REACH_H_
#define ALLOCAST_SHIPPING_REACH_H_

#include <cstddef>
#include <vector>

#include "outlook/tuning.h"
#include "shipping/logistics.h"

namespace allocast {

// How far ahead the policy looks, in periods of so many `days`.
struct Horizon {
  Horizon(const Logistics& logistics, double days, const Tuning& tuning);

  std::size_t n_sendings() const { return discount.size(); }

  std::vector<float> discount;  // On need that must be sent for in each coming period.
  std::size_t longest_closure;  // The periods of one that are provided for.
  std::size_t n_periods;        // The most that any Reach has.
};

// When the store can next serve one place. Periods are counted from the present one.
//
// Need is discounted by the last period in which units can be sent for it, and not by its own
// date. So all the need of a closure is as urgent as that of the last delivery before it, and
// places at any distance compete for the same supply on one scale.
struct Reach {
  Reach() = default;
  Reach(const Logistics& logistics, std::size_t place, std::size_t period, const Horizon& horizon);

  std::size_t n_periods() const { return discount.size(); }

  std::size_t arrival = 0;  // The first in which units can arrive; at most the last one.
  std::size_t next = 0;     // The same, for units that are not sent now.
  // For each period whose need is weighed: when it must be sent for, and so its discount.
  std::vector<std::size_t> sending;
  std::vector<float> discount;
};

}  // namespace allocast

#endif
