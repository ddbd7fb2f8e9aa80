#ifndef ALLOCAST_SHIPPING_LOGISTICS_H_
#define ALLOCAST_SHIPPING_LOGISTICS_H_

#include <cstddef>
#include <limits>
#include <vector>

namespace allocast {

// A pair of places between which units may be transferred.
struct Route {
  std::size_t from;
  std::size_t to;
  double cost;
};

// The rules of a supply system. Places and periods are counted from 0, and costs are in units of
// unmet need.
struct Logistics {
  static constexpr std::size_t kUsedUp = std::numeric_limits<std::size_t>::max();
  static constexpr double kForbidden = std::numeric_limits<double>::infinity();

  // What reaches the store in each period; nothing after the last. It may be infinite.
  std::vector<double> supply;
  std::size_t lead_time = 1;         // Of shipments and transfers alike.
  std::size_t stay = kUsedUp;        // A unit that serves in period t is free again in t + stay.
  std::vector<double> holding_cost;  // For each place.
  // Between any two places. If it is finite, there are no routes.
  double transfer_cost = kForbidden;
  std::vector<Route> routes;  // Sorted by `from`, then `to`; no pair twice.
  bool whole_units = false;

  std::size_t n_places() const { return holding_cost.size(); }
  bool reusable() const { return stay != kUsedUp; }
  bool allows_transfers() const { return transfer_cost < kForbidden || !routes.empty(); }

  double supply_in(const std::size_t period) const {
    return period < supply.size() ? supply[period] : 0;
  }

  // kForbidden if the pair is not allowed, as from a place to itself.
  double cost_of_transfer(std::size_t from, std::size_t to) const;
};

}  // namespace allocast

#endif
