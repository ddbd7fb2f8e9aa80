#include "shipping/weighing.h"

#include <algorithm>
#include <cmath>

#include "shipping/projection.h"

namespace allocast {

void Weighing::for_places(const std::function<void(std::size_t, std::size_t)>& task) const {
  const std::size_t n = logistics.n_places();
  workers.run((n + kPlacesPerTask - 1) / kPlacesPerTask,
              [&](const std::size_t block, Heartbeat& heartbeat) {
                task(block * kPlacesPerTask, std::min(n, (block + 1) * kPlacesPerTask));
                heartbeat.beat(kPlacesPerTask * kTrajectories * horizon.n_periods);
              });
}

Reach Weighing::project(const std::size_t place, Paths& need, Paths& lack,
                        WorthCurve& curve) const {
  Reach reach(logistics, place, state.period, horizon);
  trajectories.draw(place, reach.n_periods(), need);
  project_lack(logistics, state, place, reach.arrival, need, lack);
  for (std::size_t k = reach.arrival; k < reach.next && k - reach.arrival < logistics.stay; ++k)
    curve.expected_need += mean_of(need[k]);
  curve.expected_stock = expected_stock(need[reach.arrival], lack[reach.arrival]);
  return reach;
}

float Weighing::cost_of_idling(const std::size_t place, const Reach& reach,
                               const std::size_t k) const {
  // Far past the worth of any unit, a higher cost changes nothing, and could overflow.
  const auto holding = static_cast<float>(std::min(logistics.holding_cost[place], 1e6));
  if (k >= reach.next) return tuning.own_holding * holding * reach.discount[k];
  if (k + 1 < reach.next || logistics.reusable()) return holding;
  // With lost sales and a lead time, a place that runs short starts the next period with only its
  // next shipment, and with some chance r runs short again. So a unit that meets a shortage, in
  // place of one sent a period later, gains only (1 + r h) / (1 + r). Raising h does the same.
  // The longer the lead time, the less the next shipment knew of this period's need.
  const float again = tuning.short_again * std::sqrt(static_cast<float>(reach.arrival));
  return holding * std::max(1.0F, (1 + again) / (1 + again * holding));
}

}  // namespace allocast
