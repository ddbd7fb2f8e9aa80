// Takes rows, or runs of rows, out of columns. Rows are counted from 1.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

#include "bind_tables.h"
#include "convert.h"
#include "numeric/cell_numbers.h"

namespace {

using Rows = Rcpp::IntegerVector;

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

// The rows that an index names, in a table of `size` rows. None unless it is plain and in range.
std::optional<Rows> to_rows(SEXP index, const R_xlen_t size) {
  if (Rf_isObject(index) == TRUE || Rf_isArray(index) == TRUE) return {};
  if (TYPEOF(index) == INTSXP) {
    const Rows rows(index);
    const auto fits = [=](const int row) { return (row > 0 && row <= size) || row == NA_INTEGER; };
    if (!std::all_of(rows.begin(), rows.end(), fits)) return {};
    return rows;
  }
  if (TYPEOF(index) != LGLSXP || Rf_xlength(index) != size) return {};
  const int* const flags = LOGICAL(index);
  Rows rows(Rcpp::no_init(size - std::count(flags, flags + size, 0)));
  int* next = rows.begin();
  for (int i = 0; i < size; ++i) {
    if (flags[i] != 0) *next++ = flags[i] == NA_LOGICAL ? NA_INTEGER : i + 1;
  }
  return rows;
}

template <typename Cell>
void gather(const Cell* const cells, const Rows& rows, const Cell missing, Cell* to) {
  for (const int row : rows) *to++ = row == NA_INTEGER ? missing : cells[row - 1];
}

// Without attributes. The column holds text, numbers or flags, and has all the rows.
SEXP slice(SEXP column, const Rows& rows) {
  const Rcpp::Shield<SEXP> part(Rf_allocVector(TYPEOF(column), rows.size()));
  if (TYPEOF(column) == STRSXP) {
    const SEXP* const cells = STRING_PTR_RO(column);
    R_xlen_t at = 0;
    for (const int row : rows) {
      SET_STRING_ELT(part, at++, row == NA_INTEGER ? NA_STRING : cells[row - 1]);
    }
  } else if (TYPEOF(column) == REALSXP) {
    gather(REAL(column), rows, NA_REAL, REAL(part));
  } else {
    gather(INTEGER(column), rows, NA_INTEGER, INTEGER(part));
  }
  return part;
}

bool is_plain_or_date(SEXP column) {
  if (!allocast::is_simple_column(column)) return false;
  return Rf_isObject(column) == FALSE ||
         (TYPEOF(column) == REALSXP && Rf_inherits(column, "Date") == TRUE &&
          Rf_xlength(Rf_getAttrib(column, R_ClassSymbol)) == 1);
}

}  // namespace

// The rows `index` of a tibble of plain columns and dates. NULL for anything else.
// [[Rcpp::export(rng = false)]]
SEXP cpp_slice_table(SEXP table, SEXP index) {
  if (TYPEOF(table) != VECSXP || Rf_xlength(table) == 0 || Rf_inherits(table, "tbl_df") == FALSE ||
      Rf_xlength(Rf_getAttrib(table, R_ClassSymbol)) != 3) {
    return R_NilValue;
  }
  const R_xlen_t width = Rf_xlength(table);
  const R_xlen_t size = Rf_xlength(VECTOR_ELT(table, 0));
  for (R_xlen_t j = 0; j < width; ++j) {
    SEXP column = VECTOR_ELT(table, j);
    if (!is_plain_or_date(column) || Rf_xlength(column) != size) return R_NilValue;
  }
  const std::optional<Rows> rows = to_rows(index, size);
  if (!rows) return R_NilValue;
  const Rcpp::Shield<SEXP> sliced(Rf_allocVector(VECSXP, width));
  for (R_xlen_t j = 0; j < width; ++j) {
    SEXP column = VECTOR_ELT(table, j);
    Rf_copyMostAttrib(column, SET_VECTOR_ELT(sliced, j, slice(column, *rows)));
  }
  Rf_copyMostAttrib(table, sliced);
  allocast::name_table(sliced, Rf_getAttrib(table, R_NamesSymbol), static_cast<int>(rows->size()));
  return sliced;
}

// These `rows` of plain columns and dates. Dates become doubles, whatever read them.
// [[Rcpp::export(rng = false)]]
SEXP cpp_slice_keys(SEXP columns, SEXP rows) {
  if (TYPEOF(columns) != VECSXP) throw std::invalid_argument("Expected a list of columns.");
  const Rcpp::Shield<SEXP> sliced(Rf_allocVector(VECSXP, Rf_xlength(columns)));
  Rf_setAttrib(sliced, R_NamesSymbol, Rf_getAttrib(columns, R_NamesSymbol));
  for (R_xlen_t j = 0; j < Rf_xlength(columns); ++j) {
    SEXP column = VECTOR_ELT(columns, j);
    if (!allocast::is_simple_column(column))
      throw std::invalid_argument("Expected a simple column.");
    const std::optional<Rows> own = to_rows(rows, Rf_xlength(column));
    if (!own) throw std::out_of_range("Expected rows of the table.");
    SEXP part = SET_VECTOR_ELT(sliced, j, slice(column, *own));
    if (Rf_inherits(column, "Date") == FALSE) continue;
    part = SET_VECTOR_ELT(sliced, j, Rf_coerceVector(part, REALSXP));
    Rf_setAttrib(part, R_ClassSymbol, Rcpp::Shield<SEXP>(Rf_mkString("Date")));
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

// The distinct `texts` in the runs of a column, and each row's `position` among them, which is NA
// for a row in no run.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_texts_in_runs(const Rcpp::CharacterVector& column, SEXP start, SEXP length) {
  using Rcpp::List;
  const SEXP* const cells = STRING_PTR_RO(column);
  Rcpp::IntegerVector position(column.size(), NA_INTEGER);
  int* const positions = position.begin();
  allocast::CellNumbers numbers;
  std::vector<int> first;
  for_each_run(List::create(column), List::create(start), List::create(length),
               [&](SEXP /*vector*/, const R_xlen_t from, const R_xlen_t n) {
                 for (R_xlen_t i = from; i < from + n; ++i) {
                   positions[i] = numbers.number(reinterpret_cast<std::uintptr_t>(cells[i])) + 1;
                   if (positions[i] > static_cast<int>(first.size())) {
                     first.push_back(static_cast<int>(i) + 1);
                   }
                 }
               });
  const Rcpp::CharacterVector texts = slice(column, Rows(first.begin(), first.end()));
  return List::create(Rcpp::Named("texts") = texts, Rcpp::Named("position") = position);
}
