#ifndef ALLOCAST_BIND_OUTLOOK_H_
#define ALLOCAST_BIND_OUTLOOK_H_

// From the list that ship_outlook() makes in R to the policy. The list outlives the policy.

#include <Rcpp/Lightest>
#include <memory>
#include <vector>

#include "shipping/logistics.h"
#include "shipping/policy.h"

namespace allocast {

// It calls nothing in R.
std::unique_ptr<ForecastPolicy> to_policy(const Rcpp::List& outlook, const Logistics& logistics);

// Columns with a row for each place.
Rcpp::List from_prospects(const std::vector<Prospect>& all);

}  // namespace allocast

#endif
