#include "convert_shipping.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace allocast {
namespace {

using Numbers = std::vector<double>;
using Integers = std::vector<int>;

std::size_t to_index(const int number) {
  return number == NA_INTEGER ? Shipment::kStore : static_cast<std::size_t>(number) - 1;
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

std::vector<Closure> to_closures(const Rcpp::List& table) {
  const auto place = Rcpp::as<Integers>(table["place"]);
  const auto first = Rcpp::as<Integers>(table["first"]);
  const auto last = Rcpp::as<Integers>(table["last"]);
  std::vector<Closure> closures(place.size());
  for (std::size_t k = 0; k < place.size(); ++k)
    closures[k] = {to_index(place[k]), to_index(first.at(k)), to_index(last.at(k))};
  return closures;
}

}  // namespace

int from_index(const std::size_t index) {
  return index == Shipment::kStore ? NA_INTEGER : static_cast<int>(index) + 1;
}

Logistics to_logistics(const Rcpp::List& system) {
  Logistics logistics;
  logistics.supply = Rcpp::as<Numbers>(system["supply"]);
  const auto lead_times = Rcpp::as<Integers>(system["lead_time"]);
  logistics.lead_times.assign(lead_times.begin(), lead_times.end());
  logistics.closures = to_closures(system["closed"]);
  const auto stay = Rcpp::as<double>(system["stay"]);
  logistics.stay = std::isinf(stay) ? Logistics::kUsedUp : static_cast<std::size_t>(stay);
  logistics.holding_cost = Rcpp::as<Numbers>(system["holding_cost"]);
  if (lead_times.size() != logistics.n_places()) {
    throw std::length_error("Expected a lead time for each place.");
  }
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
  const auto by_cell = [&needs](const Numbers& values) {
    return Rcpp::NumericMatrix(static_cast<int>(needs.n_places), static_cast<int>(needs.n_periods),
                               values.begin());
  };
  return Rcpp::List::create(Rcpp::Named("unmet_in") = by_cell(ledger.unmet),
                            Rcpp::Named("stock_in") = by_cell(ledger.left_over),
                            Rcpp::Named("unmet") = unmet, Rcpp::Named("cost") = ledger.cost,
                            Rcpp::Named("store") = ledger.store, Rcpp::Named("stock") = stock,
                            Rcpp::Named("unmet_at") = unmet_at, Rcpp::Named("withheld") = withheld,
                            Rcpp::Named("orders") = from_orders(std::move(ledger.orders)));
}

}  // namespace allocast
