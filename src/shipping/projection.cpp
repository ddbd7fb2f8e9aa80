#include "shipping/projection.h"

#include "outlook/lanes_math.h"

namespace allocast {

void project_lack(const Logistics& logistics, const State& state, const std::size_t place,
                  const std::size_t arrival, const Paths& need, Paths& lack) {
  lack.resize(need.size());
  Lanes free;
  free.fill(static_cast<float>(state.stock[place]));
  for (std::size_t k = 0; k < need.size(); ++k) {
    const std::size_t period = state.period + k;
    const auto due =
        static_cast<float>(state.arriving.in(period)[place] + state.in_use.in(period)[place]);
    if (k >= logistics.stay) {
      const std::size_t used = k - logistics.stay;
      view(free) += view(need[used]);
      if (used < arrival) view(free) -= view(lack[used]).max(0.0F);
    }
    view(free) += due - view(need[k]);
    view(lack[k]) = -view(free);
    if (k < arrival) view(free) = view(free).max(0.0F);
  }
}

double expected_stock(const Lanes& need, const Lanes& lack) {
  const LaneArray at_hand = (view(need) - view(lack)).max(0.0F);
  // The mean of small differences loses fewer digits than that of the amounts would.
  return std::max(0.0, static_cast<double>(at_hand[0]) + (at_hand - at_hand[0]).mean());
}

}  // namespace allocast
