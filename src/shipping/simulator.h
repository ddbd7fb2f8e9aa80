#ifndef ALLOCAST_SHIPPING_SIMULATOR_H_
#define ALLOCAST_SHIPPING_SIMULATOR_H_

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include "shipping/logistics.h"
#include "shipping/state.h"

namespace allocast {

// A view of each place's need in each period; the places of a period lie together.
struct Needs {
  const double* values;
  std::size_t n_places;
  std::size_t n_periods;

  const double* in(const std::size_t period) const { return values + period * n_places; }
};

// What happened in a season. Amounts by place and period are laid out as in Needs.
struct Ledger {
  std::vector<double> unmet;
  std::vector<double> left_over;
  std::vector<double> store;  // For each period, after its shipments.
  std::vector<double> cost;   // For each period.
  std::vector<Orders> orders;
};

// An order that cannot be filled.
struct OrderFault : std::runtime_error {
  enum class Kind : std::uint8_t {
    kBadOrder = 1,
    kNoRoute,
    kTooFewUnits,
    kCannotLeave,
    kCannotArrive
  };

  OrderFault(const Kind cause, const std::size_t when, const std::size_t which, const double left)
      : std::runtime_error("an order cannot be filled"),
        kind(cause),
        period(when),
        order(which),
        available(left) {}

  Kind kind;
  std::size_t period;
  std::size_t order;  // Among the period's.
  double available;   // At its source, after the period's earlier orders.
};

// The first step of a period: supply reaches the store, and units whose stay has ended are free.
void open_period(const Logistics& logistics, State& state);

// Puts orders on the road and returns the cost of the transfers. Throws an OrderFault.
double dispatch(const Logistics& logistics, const Orders& orders, State& state);

// Plays every period of `needs`. `state` is that before period 0 is opened.
Ledger simulate(const Logistics& logistics, State state, const Needs& needs, Policy& policy,
                Heartbeat& heartbeat);

}  // namespace allocast

#endif
