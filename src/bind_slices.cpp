// Takes runs of rows out of columns. Rows are counted from 1.

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include "convert.h"
#include "numeric/cell_numbers.h"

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

}  // namespace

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

// The distinct `texts` in the runs of a column, and each row's `position` among them, which is NA
// for a row in no run.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_texts_in_runs(const Rcpp::CharacterVector& column, SEXP start, SEXP length) {
  using Rcpp::List;
  const SEXP* const cells = STRING_PTR_RO(column);
  Rcpp::IntegerVector position(column.size(), NA_INTEGER);
  int* const positions = position.begin();
  allocast::CellNumbers numbers;
  std::vector<SEXP> first;
  for_each_run(List::create(column), List::create(start), List::create(length),
               [&](SEXP /*vector*/, const R_xlen_t from, const R_xlen_t n) {
                 for (R_xlen_t i = from; i < from + n; ++i) {
                   positions[i] = numbers.number(reinterpret_cast<std::uintptr_t>(cells[i])) + 1;
                   if (positions[i] > static_cast<int>(first.size())) first.push_back(cells[i]);
                 }
               });
  const Rcpp::CharacterVector texts(first.begin(), first.end());
  return List::create(Rcpp::Named("texts") = texts, Rcpp::Named("position") = position);
}
