#ifndef ALLOCAST_SHIPPING_POLICY_ORDERS_H_
#define ALLOCAST_SHIPPING_POLICY_ORDERS_H_

#include <vector>

#include "shipping/logistics.h"
#include "shipping/state.h"
#include "shipping/worth_curve.h"

namespace allocast {

// The least that the store sends to each place, and the most that each receives, in whole packs.
// Both are empty if there are none. The store holds the least for all.
struct ShipLimits {
  std::vector<double> lower;
  std::vector<double> upper;
};

// The transfers and shipments that gain most by the places' curves. What leaves the store for a
// place is a multiple of its pack, unless that is 0. A store that runs out may give up `tolerance`
// for each of its units, to bring places nearer to equal shares of their expected need. A transfer
// must gain `least_gain` beyond its cost.
Orders best_orders(const Logistics& logistics, const State& state,
                   const std::vector<WorthCurve>& curves, const std::vector<double>& packs,
                   const ShipLimits& limits, double tolerance, double least_gain,
                   Heartbeat& heartbeat);

}  // namespace allocast

#endif
