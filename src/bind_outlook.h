#ifndef ALLOCAST_BIND_OUTLOOK_H_
#define ALLOCAST_BIND_OUTLOOK_H_

// From the list that ship_outlook() makes in R to the policy. The list outlives the policy.

#include <Rcpp/Lightest>
#include <memory>

#include "shipping/logistics.h"
#include "shipping/state.h"

namespace allocast {

// Its decide() calls nothing in R.
std::unique_ptr<Policy> to_policy(const Rcpp::List& outlook, const Logistics& logistics);

// Columns with a row for each place, for the period in which `orders` arrive.
Rcpp::List prospects(const Rcpp::List& outlook, const Logistics& logistics, const State& state,
                     const Orders& orders);

}  // namespace allocast

#endif
