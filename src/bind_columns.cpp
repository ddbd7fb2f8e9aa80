// Sums and searches of long columns, each in one pass and with no index beside it.

#include <cmath>
#include <stdexcept>
#include <vector>

#include "convert.h"

// The sum of `x` for each group from 1 to `n`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sum_by(const Rcpp::NumericVector& x, const Rcpp::IntegerVector& group,
                               const int n) {
  if (x.size() != group.size()) throw std::length_error("Expected a group for each number.");
  std::vector<double> sums(n);
  const double* value = x.begin();
  for (const int own : group) sums.at(static_cast<std::size_t>(own) - 1) += *value++;
  return {sums.begin(), sums.end()};
}

// The rows, counted from 1, where `x` is from `low` to `high`, or is missing if `with_missing`.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_rows_between(const Rcpp::NumericVector& x, const double low, const double high,
                                  const bool with_missing) {
  std::vector<int> rows;
  int row = 0;
  for (const double value : x) {
    ++row;
    if ((value >= low && value <= high) || (with_missing && std::isnan(value))) rows.push_back(row);
  }
  return rows;
}
