#include <stdexcept>

#include "convert.h"
#include "scoring/skill.h"

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sum_log_ratios(const Rcpp::NumericMatrix& totals, const int n_models) {
  if (n_models < 0 || totals.ncol() != R_xlen_t{n_models} * n_models) {
    throw std::length_error("Expected a column for each pair of models.");
  }
  Rcpp::NumericMatrix sums(totals.nrow(), n_models);
  allocast::add_log_ratios(
      {totals.begin(), static_cast<std::size_t>(totals.nrow()), static_cast<std::size_t>(n_models)},
      sums.begin());
  return sums;
}
