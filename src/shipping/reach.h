#ifndef ALLOCAST_SHIPPING_REACH_H_
#define ALLOCAST_SHIPPING_REACH_H_

#include <cstddef>
#include <vector>

#include "shipping/logistics.h"

namespace allocast {

// When the store can next serve one place. Periods are counted from the present one.
//
// Need is discounted by the last period in which units can be sent for it, and not by its own
// date. So all the need of a closure is as urgent as that of the last delivery before it, and
// places at any distance compete for the same supply on one scale.
struct Reach {
  // `by_sending` is the discount on need that must be sent for in each coming period.
  Reach(const Logistics& logistics, std::size_t place, std::size_t period,
        const std::vector<float>& by_sending);

  std::size_t n_periods() const { return discount.size(); }

  std::size_t arrival;          // The first in which units can arrive; at most the last one.
  std::size_t next;             // The same, for units that are not sent now.
  std::vector<float> discount;  // For each period whose need is weighed.
};

// The most periods that any Reach has, if units may be sent in `n_sendings` periods.
std::size_t longest_reach(const Logistics& logistics, std::size_t n_sendings);

}  // namespace allocast

#endif
