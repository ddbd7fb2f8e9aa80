// Sums, searches and repeats of long columns, each in one pass and with no index beside it.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "convert.h"
#include "numeric/huge_pages.h"

namespace {

template <typename Cell>
void repeat_into(const Cell* cell, const Rcpp::IntegerVector& times, Cell* to,
                 const R_xlen_t size) {
  allocast::prefer_huge_pages(to, static_cast<std::size_t>(size) * sizeof(Cell));
  for (const int n : times) to = std::fill_n(to, n, *cell++);
}

}  // namespace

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

// Each of the numbers or flags `x`, so many `times`, with the same class.
// [[Rcpp::export(rng = false)]]
SEXP cpp_repeat_numbers(SEXP x, const Rcpp::IntegerVector& times) {
  const bool are_counts =
      std::all_of(times.begin(), times.end(), [](const int n) { return n >= 0; });
  if (Rf_xlength(x) != times.size() || !are_counts) {
    throw std::length_error("Expected a count for each number.");
  }
  const R_xlen_t size = std::accumulate(times.begin(), times.end(), R_xlen_t{0});
  const Rcpp::Shield<SEXP> repeated(Rf_allocVector(TYPEOF(x), size));
  if (TYPEOF(x) == REALSXP) {
    repeat_into(REAL(x), times, REAL(repeated), size);
  } else if (TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP) {
    repeat_into(INTEGER(x), times, INTEGER(repeated), size);
  } else {
    throw std::invalid_argument("Expected numbers or flags.");
  }
  Rf_copyMostAttrib(x, repeated);
  return repeated;
}

// Makes R's heap grow by `bytes` at once, which are never touched. If it grew step by step, each
// step would cost a full collection of garbage.
// [[Rcpp::export(rng = false)]]
void cpp_make_room(const double bytes) { Rf_allocVector(RAWSXP, static_cast<R_xlen_t>(bytes)); }
