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

// Periods in which nothing arrives at a place or leaves it, both ends included.
struct Closure {
  std::size_t place;
  std::size_t first;
  std::size_t last;
};

// The rules of a supply system. Places and periods are counted from 0, and costs are in units of
// unmet need.
struct Logistics {
  static constexpr std::size_t kUsedUp = std::numeric_limits<std::size_t>::max();
  static constexpr double kForbidden = std::numeric_limits<double>::infinity();

  // What reaches the store in each period; nothing after the last. It may be infinite.
  std::vector<double> supply;
  // For each place, the periods that a shipment or a transfer takes to reach it.
  std::vector<std::size_t> lead_times;
  std::vector<Closure> closures;  // Sorted by place. Those of one place neither meet nor overlap.
  std::size_t stay = kUsedUp;     // A unit that serves in period t is free again in t + stay.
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

  std::size_t longest_lead_time() const;
  bool is_closed(std::size_t place, std::size_t period) const;

  // Whether what is sent in `period` would find the place open.
  bool can_reach(const std::size_t place, const std::size_t period) const {
    return closures.empty() || !is_closed(place, period + lead_times[place]);
  }

  // kForbidden if the pair is not allowed, as from a place to itself.
  double cost_of_transfer(std::size_t from, std::size_t to) const;
};

}  // namespace allocast

#endif
