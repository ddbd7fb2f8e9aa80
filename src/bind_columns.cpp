// Sums, slices, joins and repeats of long columns, each in one pass and with no index beside it.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "convert.h"
#include "numeric/huge_pages.h"

namespace {

// Calls `take(vector, from, n)` for each run of each part, with `from` counted from 0.
template <typename Take>
void for_each_run(const Rcpp::List& parts, const Rcpp::List& starts, const Rcpp::List& lengths,
                  const Take& take) {
  for (R_xlen_t part = 0; part < parts.size(); ++part) {
    SEXP vector = parts[part];
    const Rcpp::IntegerVector start = starts.at(part);
    const Rcpp::IntegerVector length = lengths.at(part);
    if (start.size() != length.size()) throw std::length_error("Expected a length for each run.");
    const R_xlen_t size = Rf_xlength(vector);
    for (R_xlen_t run = 0, n_runs = start.size(); run < n_runs; ++run) {
      const R_xlen_t from = R_xlen_t{start[run]} - 1;
      const R_xlen_t n = length[run];
      if (n == 0) continue;
      if (from < 0 || n < 0 || from + n > size) throw std::out_of_range("Expected runs of rows.");
      take(vector, from, n);
    }
  }
}

template <typename Cell, typename Put>
void gather(const Cell* const cells, const R_xlen_t size, const Rcpp::IntegerVector& rows,
            const Put& put) {
  R_xlen_t at = 0;
  for (const int row : rows) {
    if (row < 1 || row > size) throw std::out_of_range("Expected rows of the table.");
    put(at++, cells[row - 1]);
  }
}

Rcpp::RObject slice(SEXP column, const Rcpp::IntegerVector& rows) {
  const Rcpp::RObject part = Rf_allocVector(TYPEOF(column), rows.size());
  const R_xlen_t size = Rf_xlength(column);
  if (TYPEOF(column) == STRSXP) {
    gather(STRING_PTR_RO(column), size, rows,
           [&](const R_xlen_t at, SEXP cell) { SET_STRING_ELT(part, at, cell); });
  } else if (TYPEOF(column) == REALSXP) {
    gather(REAL(column), size, rows,
           [to = REAL(part)](const R_xlen_t at, const double cell) { to[at] = cell; });
  } else if (TYPEOF(column) == INTSXP || TYPEOF(column) == LGLSXP) {
    gather(INTEGER(column), size, rows,
           [to = INTEGER(part)](const R_xlen_t at, const int cell) { to[at] = cell; });
  } else {
    throw std::invalid_argument("Expected a column of text or numbers.");
  }
  return part;
}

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

// These `rows` of plain columns and dates. Dates become doubles, whatever read them.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_slice_keys(const Rcpp::List& columns, const Rcpp::IntegerVector& rows) {
  Rcpp::List sliced(columns.size());
  sliced.names() = columns.names();
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    SEXP column = columns[j];
    sliced[j] = slice(column, rows);
    if (Rf_inherits(column, "Date") == TRUE) {
      Rcpp::NumericVector days = sliced[j];
      days.attr("class") = "Date";
      sliced[j] = days;
    }
  }
  return sliced;
}

// The runs of several vectors of doubles, or of strings, end to end.
// [[Rcpp::export(rng = false)]]
SEXP cpp_join_runs(const Rcpp::List& parts, const Rcpp::List& starts, const Rcpp::List& lengths) {
  const bool is_text = parts.size() > 0 && TYPEOF(parts[0]) == STRSXP;
  R_xlen_t size = 0;
  for_each_run(parts, starts, lengths,
               [&](SEXP /*vector*/, R_xlen_t /*from*/, const R_xlen_t n) { size += n; });
  const Rcpp::Shield<SEXP> joined(Rf_allocVector(is_text ? STRSXP : REALSXP, size));
  R_xlen_t at = 0;
  for_each_run(parts, starts, lengths, [&](SEXP vector, const R_xlen_t from, const R_xlen_t n) {
    if (is_text) {
      for (R_xlen_t i = 0; i < n; ++i) SET_STRING_ELT(joined, at + i, STRING_ELT(vector, from + i));
    } else {
      std::copy_n(allocast::doubles(vector) + from, n, REAL(joined) + at);
    }
    at += n;
  });
  return joined;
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
