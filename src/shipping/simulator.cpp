#include "shipping/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace allocast {
namespace {

// Shares of a total add up to it only within rounding, as do amounts read from a file.
constexpr double kRounding = 1e-9;
// What such shares leave behind is too little to ship.
constexpr double kDust = 1e-13;

void collect(Calendar& calendar, State& state) {
  const std::vector<double>& due = calendar.in(state.period);
  for (std::size_t place = 0; place < due.size(); ++place) state.stock[place] += due[place];
  calendar.close(state.period);
}

// Returns the cost of unmet need and of holding.
double serve(const Logistics& logistics, const double* need, State& state, Ledger& ledger) {
  double* const in_use =
      logistics.reusable() ? state.in_use.open(state.period + logistics.stay).data() : nullptr;
  double cost = 0;
  for (std::size_t place = 0; place < logistics.n_places(); ++place) {
    const double served = std::min(need[place], state.stock[place]);
    state.stock[place] -= served;
    if (in_use != nullptr) in_use[place] += served;
    ledger.unmet.push_back(need[place] - served);
    ledger.left_over.push_back(state.stock[place]);
    cost += need[place] - served + logistics.holding_cost[place] * state.stock[place];
  }
  return cost;
}

}  // namespace

void open_period(const Logistics& logistics, State& state) {
  state.store += logistics.supply_in(state.period);
  collect(state.in_use, state);
}

double dispatch(const Logistics& logistics, const Orders& orders, State& state) {
  const std::size_t n_places = logistics.n_places();
  const double store_before = state.store;
  const std::vector<double> stock_before = state.stock;
  double cost = 0;
  for (std::size_t k = 0; k < orders.size(); ++k) {
    const auto [from, to, units] = orders[k];
    const bool from_store = from == Shipment::kStore;
    if (!std::isfinite(units) || units < 0 || to >= n_places || (!from_store && from >= n_places)) {
      throw OrderFault(OrderFault::Kind::kBadOrder, state.period, k, 0);
    }
    if (units == 0) continue;
    double& source = from_store ? state.store : state.stock[from];
    const double unit_cost = from_store ? 0 : logistics.cost_of_transfer(from, to);
    if (unit_cost == Logistics::kForbidden) {
      throw OrderFault(OrderFault::Kind::kNoRoute, state.period, k, source);
    }
    if (!from_store && logistics.is_closed(from, state.period)) {
      throw OrderFault(OrderFault::Kind::kCannotLeave, state.period, k, source);
    }
    if (!logistics.can_reach(to, state.period)) {
      throw OrderFault(OrderFault::Kind::kCannotArrive, state.period, k, source);
    }
    const double before = from_store ? store_before : stock_before[from];
    if (units > source + kRounding * (1 + before)) {
      throw OrderFault(OrderFault::Kind::kTooFewUnits, state.period, k, source);
    }
    const double sent = source - units < std::min(kDust * before, kRounding) ? source : units;
    source -= sent;
    state.arriving.open(state.period + logistics.lead_times[to])[to] += sent;
    cost += unit_cost * sent;
  }
  return cost;
}

Ledger simulate(const Logistics& logistics, State state, const Needs& needs, Policy& policy,
                Heartbeat& heartbeat) {
  Ledger ledger;
  ledger.unmet.reserve(needs.n_places * needs.n_periods);
  ledger.left_over.reserve(needs.n_places * needs.n_periods);
  for (state.period = 0; state.period < needs.n_periods; ++state.period) {
    open_period(logistics, state);
    Orders orders = policy.decide(state, heartbeat);
    const double transfers = dispatch(logistics, orders, state);
    collect(state.arriving, state);
    ledger.cost.push_back(transfers + serve(logistics, needs.in(state.period), state, ledger));
    ledger.store.push_back(state.store);
    heartbeat.beat(needs.n_places + orders.size());
    ledger.orders.push_back(std::move(orders));
  }
  return ledger;
}

}  // namespace allocast
