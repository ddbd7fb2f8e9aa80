#include "shipping/projection.h"

#include <algorithm>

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
      const Lanes& asked = need[used];
      for (std::size_t s = 0; s < kTrajectories; ++s) free[s] += asked[s];
      if (used < arrival) {
        for (std::size_t s = 0; s < kTrajectories; ++s) free[s] -= std::max(lack[used][s], 0.0F);
      }
    }
    Lanes short_by;
    for (std::size_t s = 0; s < kTrajectories; ++s) {
      free[s] += due - need[k][s];
      short_by[s] = -free[s];
    }
    lack[k] = short_by;
    if (k < arrival) {
      for (float& units : free) units = std::max(units, 0.0F);
    }
  }
}

double expected_stock(const Lanes& need, const Lanes& lack) {
  double sum = 0;
  for (std::size_t s = 0; s < kTrajectories; ++s) sum += std::max(need[s] - lack[s], 0.0F);
  return sum / kTrajectories;
}

}  // namespace allocast
