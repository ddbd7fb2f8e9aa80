#ifndef ALLOCAST_CONVERT_SHIPPING_H_
#define ALLOCAST_CONVERT_SHIPPING_H_

// Between R's lists and the simulator's types. A `system` is the list that settle_logistics() makes
// in R. There places and periods are counted from 1, and the store is NA.

#include <Rcpp/Lightest>
#include <cstddef>
#include <vector>

#include "shipping/simulator.h"

namespace allocast {

int from_index(std::size_t index);

Logistics to_logistics(const Rcpp::List& system);

// Before the first period is opened.
State to_state(const Rcpp::List& system);
Rcpp::List from_state(const State& state);

Orders to_orders(const Rcpp::List& table);
// One row for each route used in each period, the store's first.
Rcpp::List from_orders(std::vector<Orders> by_period);

// A view of `need`, which has a row for each place.
Needs to_needs(const Rcpp::NumericMatrix& need, const Logistics& logistics);
Rcpp::List from_ledger(Ledger ledger, const Needs& needs);

}  // namespace allocast

#endif
