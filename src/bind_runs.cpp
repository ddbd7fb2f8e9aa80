// Finds the runs and groups of a table's rows. Rows are counted from 1.

#include <cmath>
#include <cstring>
#include <numeric>
#include <vector>

#include "convert.h"
#include "numeric/row_groups.h"
#include "numeric/runs.h"

using Rcpp::Named;

namespace {

// Strings are seen by address, so one text in two encodings has two sets of bits.
allocast::RawColumn to_raw_column(SEXP column) {
  if (TYPEOF(column) == STRSXP) return {DATAPTR_RO(column), sizeof(SEXP)};
  if (TYPEOF(column) == REALSXP) return {REAL(column), sizeof(double)};
  if (TYPEOF(column) == INTSXP || TYPEOF(column) == LGLSXP) return {INTEGER(column), sizeof(int)};
  throw std::invalid_argument("Expected a column of text or numbers.");
}

std::vector<allocast::RawColumn> to_raw_columns(const Rcpp::List& columns, const int n_rows) {
  std::vector<allocast::RawColumn> views;
  for (SEXP column : columns) {
    if (Rf_xlength(column) != n_rows) throw std::length_error("Expected one value per row.");
    views.push_back(to_raw_column(column));
  }
  return views;
}

const char* utf8_of(SEXP text) {
  return Rf_getCharCE(text) == CE_BYTES ? CHAR(text) : Rf_translateCharUTF8(text);
}

// Missing values come last, and text goes by its UTF-8 bytes, so no locale changes the order.
allocast::RowOrder to_order(SEXP column) {
  if (TYPEOF(column) == STRSXP) {
    return [x = STRING_PTR_RO(column)](const std::size_t a, const std::size_t b) {
      return x[a] != NA_STRING &&
             (x[b] == NA_STRING || std::strcmp(utf8_of(x[a]), utf8_of(x[b])) < 0);
    };
  }
  if (TYPEOF(column) == REALSXP) {
    return [x = REAL(column)](const std::size_t a, const std::size_t b) {
      if (!std::isnan(x[b])) return x[a] < x[b];
      return !std::isnan(x[a]) || R_IsNA(x[a]) < R_IsNA(x[b]);
    };
  }
  return [x = INTEGER(column)](const std::size_t a, const std::size_t b) {
    return x[a] != NA_INTEGER && (x[b] == NA_INTEGER || x[a] < x[b]);
  };
}

std::vector<int> lengths_of(const std::vector<int>& starts, const int n_rows) {
  std::vector<int> lengths(starts.size());
  for (std::size_t i = 0; i < starts.size(); ++i) {
    lengths[i] = (i + 1 < starts.size() ? starts[i + 1] - 1 : n_rows) - (starts[i] - 1);
  }
  return lengths;
}

std::vector<int> first_rows(const allocast::RowGroups& groups, const std::vector<int>& starts) {
  std::vector<int> rows;
  rows.reserve(groups.first.size());
  for (const int run : groups.first) rows.push_back(starts[run]);
  return rows;
}

// Each row's group as `id`, and each group's `first` row, from the groups of runs.
Rcpp::List from_groups(const allocast::RowGroups& groups, const std::vector<int>& starts,
                       const int n_rows) {
  Rcpp::IntegerVector id(Rcpp::no_init(n_rows));
  const std::vector<int> lengths = lengths_of(starts, n_rows);
  int* next = id.begin();
  for (std::size_t run = 0; run < starts.size(); ++run) {
    next = std::fill_n(next, lengths[run], groups.of_row[run] + 1);
  }
  return Rcpp::List::create(Named("id") = id, Named("first") = first_rows(groups, starts));
}

}  // namespace

// The `first` row and the `length` of each run of rows that are alike in all `columns`. To `gather`
// is to join runs that are alike, unless they are long enough already; `rows` then lists the rows
// run by run, if any had to move.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_find_runs(const Rcpp::List& columns, const int n_rows, const bool gather,
                         const int threads) {
  const std::vector<allocast::RawColumn> views = to_raw_columns(columns, n_rows);
  const std::vector<int> starts = run_starts(views, n_rows, allocast::to_workers(threads));
  const std::vector<int> lengths = lengths_of(starts, n_rows);
  constexpr std::size_t kLongRun = 8;
  const bool joins = gather && starts.size() * kLongRun > static_cast<std::size_t>(n_rows);
  const allocast::RowGroups groups = joins ? group_alike(views, starts) : allocast::RowGroups{};
  if (!joins || groups.first.size() == starts.size()) {
    return Rcpp::List::create(Named("first") = starts, Named("length") = lengths);
  }
  std::vector<int> sizes(groups.first.size());
  for (std::size_t run = 0; run < starts.size(); ++run) sizes[groups.of_row[run]] += lengths[run];
  std::vector<int> next(sizes.size());
  std::partial_sum(sizes.begin(), sizes.end() - 1, next.begin() + 1);
  Rcpp::IntegerVector rows(Rcpp::no_init(n_rows));
  for (std::size_t run = 0; run < starts.size(); ++run) {
    int& at = next[groups.of_row[run]];
    std::iota(rows.begin() + at, rows.begin() + at + lengths[run], starts[run]);
    at += lengths[run];
  }
  return Rcpp::List::create(Named("first") = first_rows(groups, starts), Named("length") = sizes,
                            Named("rows") = rows);
}

// The groups of equal rows, in sorted order.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_rows(const Rcpp::List& columns, const int n_rows) {
  const std::vector<allocast::RawColumn> views = to_raw_columns(columns, n_rows);
  std::vector<allocast::RowOrder> orders;
  for (SEXP column : columns) orders.push_back(to_order(column));
  const std::vector<int> starts = run_starts(views, n_rows, allocast::to_workers(1));
  return from_groups(group_sorted(views, orders, starts), starts, n_rows);
}

// The groups of a vector's cells that have the same bits, in order of appearance.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_cells(SEXP column) {
  const std::vector<allocast::RawColumn> views{to_raw_column(column)};
  const int n_rows = Rf_length(column);
  const std::vector<int> starts = run_starts(views, n_rows, allocast::to_workers(1));
  return from_groups(group_alike(views, starts), starts, n_rows);
}
