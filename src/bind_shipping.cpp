// A `system` is the list that settle_logistics() makes in R. There places and periods are counted
// from 1, and the store is NA.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "bind_outlook.h"
#include "convert.h"
#include "shipping/oracle.h"
#include "shipping/simulator.h"

namespace {

using allocast::Calendar;
using allocast::Heartbeat;
using allocast::Ledger;
using allocast::Logistics;
using allocast::Needs;
using allocast::Orders;
using allocast::Shipment;
using allocast::State;

using Numbers = std::vector<double>;
using Integers = std::vector<int>;

std::size_t to_index(const int number) {
  return number == NA_INTEGER ? Shipment::kStore : static_cast<std::size_t>(number) - 1;
}

int from_index(const std::size_t index) {
  return index == Shipment::kStore ? NA_INTEGER : static_cast<int>(index) + 1;
}

Logistics to_logistics(const Rcpp::List& system) {
  Logistics logistics;
  logistics.supply = Rcpp::as<Numbers>(system["supply"]);
  logistics.lead_time = Rcpp::as<std::size_t>(system["lead_time"]);
  const auto stay = Rcpp::as<double>(system["stay"]);
  logistics.stay = std::isinf(stay) ? Logistics::kUsedUp : static_cast<std::size_t>(stay);
  logistics.holding_cost = Rcpp::as<Numbers>(system["holding_cost"]);
  logistics.transfer_cost = Rcpp::as<double>(system["transfer_cost"]);
  logistics.whole_units = Rcpp::as<bool>(system["whole_units"]);
  const Rcpp::List routes = system["routes"];
  const auto from = Rcpp::as<Integers>(routes["from"]);
  const auto to = Rcpp::as<Integers>(routes["to"]);
  const auto cost = Rcpp::as<Numbers>(routes["cost"]);
  for (std::size_t k = 0; k < cost.size(); ++k) {
    logistics.routes.push_back({to_index(from.at(k)), to_index(to.at(k)), cost[k]});
  }
  return logistics;
}

void fill_calendar(const Rcpp::List& table, Calendar& calendar) {
  const auto period = Rcpp::as<Integers>(table["period"]);
  const auto place = Rcpp::as<Integers>(table["place"]);
  const auto units = Rcpp::as<Numbers>(table["units"]);
  for (std::size_t k = 0; k < units.size(); ++k) {
    calendar.open(to_index(period.at(k))).at(to_index(place.at(k))) += units[k];
  }
}

Rcpp::List from_calendar(const Calendar& calendar) {
  Integers periods;
  Integers places;
  Numbers units;
  for (const auto& [period, due] : calendar.periods()) {
    for (std::size_t place = 0; place < due.size(); ++place) {
      if (due[place] == 0) continue;
      periods.push_back(from_index(period));
      places.push_back(from_index(place));
      units.push_back(due[place]);
    }
  }
  return Rcpp::List::create(Rcpp::Named("period") = periods, Rcpp::Named("place") = places,
                            Rcpp::Named("units") = units);
}

State to_state(const Rcpp::List& system) {
  auto stock = Rcpp::as<Numbers>(system["stock"]);
  State state(stock.size());
  state.stock = std::move(stock);
  fill_calendar(system["arriving"], state.arriving);
  fill_calendar(system["in_use"], state.in_use);
  return state;
}

Rcpp::List from_state(const State& state) {
  return Rcpp::List::create(Rcpp::Named("period") = from_index(state.period),
                            Rcpp::Named("store") = state.store, Rcpp::Named("stock") = state.stock,
                            Rcpp::Named("arriving") = from_calendar(state.arriving),
                            Rcpp::Named("in_use") = from_calendar(state.in_use));
}

Orders to_orders(const Rcpp::List& table) {
  const auto from = Rcpp::as<Integers>(table["from"]);
  const auto to = Rcpp::as<Integers>(table["to"]);
  const auto units = Rcpp::as<Numbers>(table["units"]);
  Orders orders;
  for (std::size_t k = 0; k < units.size(); ++k) {
    orders.push_back({to_index(from.at(k)), to_index(to.at(k)), units[k]});
  }
  return orders;
}

// One row for each route used in each period, the store's first.
Rcpp::List from_orders(std::vector<Orders> by_period) {
  Integers periods;
  Integers from;
  Integers to;
  Numbers units;
  const auto route = [](const Shipment& order) { return std::pair(order.from + 1, order.to); };
  for (std::size_t period = 0; period < by_period.size(); ++period) {
    Orders& orders = by_period[period];
    std::stable_sort(orders.begin(), orders.end(),
                     [&](const Shipment& a, const Shipment& b) { return route(a) < route(b); });
    const Shipment* last = nullptr;
    for (const Shipment& order : orders) {
      if (order.units == 0) continue;
      if (last == nullptr || route(*last) != route(order)) {
        periods.push_back(from_index(period));
        from.push_back(from_index(order.from));
        to.push_back(from_index(order.to));
        units.push_back(0);
      }
      units.back() += order.units;
      last = &order;
    }
  }
  return Rcpp::List::create(Rcpp::Named("period") = periods, Rcpp::Named("from") = from,
                            Rcpp::Named("to") = to, Rcpp::Named("units") = units);
}

Needs to_needs(const Rcpp::NumericMatrix& need, const Logistics& logistics) {
  if (static_cast<std::size_t>(need.nrow()) != logistics.n_places()) {
    throw std::length_error("Expected a row of need for each place.");
  }
  return {need.begin(), logistics.n_places(), static_cast<std::size_t>(need.ncol())};
}

Rcpp::List from_ledger(Ledger ledger, const Needs& needs) {
  Numbers unmet(needs.n_periods);
  Numbers stock(needs.n_periods);
  Numbers unmet_at(needs.n_places);
  double withheld = 0;
  for (std::size_t cell = 0; cell < ledger.unmet.size(); ++cell) {
    unmet[cell / needs.n_places] += ledger.unmet[cell];
    stock[cell / needs.n_places] += ledger.left_over[cell];
    unmet_at[cell % needs.n_places] += ledger.unmet[cell];
    withheld += std::min(ledger.unmet[cell], ledger.left_over[cell]);
  }
  return Rcpp::List::create(Rcpp::Named("unmet") = unmet, Rcpp::Named("cost") = ledger.cost,
                            Rcpp::Named("store") = ledger.store, Rcpp::Named("stock") = stock,
                            Rcpp::Named("unmet_at") = unmet_at, Rcpp::Named("withheld") = withheld,
                            Rcpp::Named("orders") = from_orders(std::move(ledger.orders)));
}

class FunctionPolicy final : public allocast::Policy {
 public:
  explicit FunctionPolicy(const Rcpp::Function& decide) : decide_(decide) {}

  Orders decide(const State& state, Heartbeat& /*heartbeat*/) override {
    return to_orders(decide_(from_state(state)));
  }

 private:
  Rcpp::Function decide_;
};

}  // namespace

// A ledger for each of the `outlooks`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replay_outlooks(const Rcpp::List& system, const Rcpp::NumericMatrix& need,
                               const Rcpp::List& outlooks, const int threads) {
  const Logistics logistics = to_logistics(system);
  const State start = to_state(system);
  const Needs needs = to_needs(need, logistics);
  std::vector<std::unique_ptr<allocast::Policy>> policies;
  for (const Rcpp::List outlook : outlooks) {
    policies.push_back(allocast::to_policy(outlook, logistics));
  }
  std::vector<Ledger> ledgers(policies.size());
  allocast::to_workers(threads).run(policies.size(), [&](const std::size_t k, Heartbeat& beat) {
    ledgers[k] = allocast::simulate(logistics, start, needs, *policies[k], beat);
  });
  Rcpp::List results(outlooks.size());
  R_xlen_t k = 0;
  for (Ledger& ledger : ledgers) results[k++] = from_ledger(std::move(ledger), needs);
  return results;
}

// `decide` takes a state and gives orders. Returns a ledger, or else the `fault` in an order.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replay_function(const Rcpp::List& system, const Rcpp::NumericMatrix& need,
                               const Rcpp::Function& decide) {
  const Logistics logistics = to_logistics(system);
  const Needs needs = to_needs(need, logistics);
  FunctionPolicy policy(decide);
  Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  try {
    return from_ledger(allocast::simulate(logistics, to_state(system), needs, policy, heartbeat),
                       needs);
  } catch (const allocast::OrderFault& fault) {
    return Rcpp::List::create(Rcpp::Named("fault") = static_cast<int>(fault.kind),
                              Rcpp::Named("period") = from_index(fault.period),
                              Rcpp::Named("order") = from_index(fault.order),
                              Rcpp::Named("available") = fault.available);
  }
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replay_oracle(const Rcpp::List& system, const Rcpp::NumericMatrix& need) {
  const Logistics logistics = to_logistics(system);
  const Needs needs = to_needs(need, logistics);
  Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  return from_ledger(allocast::play_oracle(logistics, to_state(system), needs, heartbeat), needs);
}

// The first period's `orders`, the `state` in which they were made, and the places' `prospects`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_plan_shipments(const Rcpp::List& system, const Rcpp::List& outlook) {
  const Logistics logistics = to_logistics(system);
  State state = to_state(system);
  allocast::open_period(logistics, state);
  Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  const Orders orders = allocast::to_policy(outlook, logistics)->decide(state, heartbeat);
  return Rcpp::List::create(
      Rcpp::Named("orders") = from_orders({orders}), Rcpp::Named("state") = from_state(state),
      Rcpp::Named("prospects") = allocast::prospects(outlook, logistics, state, orders));
}
