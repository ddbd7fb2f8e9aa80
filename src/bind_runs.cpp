#include <vector>

#include "convert.h"
#include "numeric/runs.h"

// The first row, counted from 1, of each run of rows that are alike in all `columns`. Strings are
// compared by address, so one text in two encodings starts a new run; later grouping joins them.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_run_starts(const Rcpp::List& columns, const int n_rows, const int threads) {
  std::vector<allocast::RawColumn> views;
  for (SEXP column : columns) {
    if (Rf_xlength(column) != n_rows) throw std::length_error("Expected one value per row.");
    if (TYPEOF(column) == STRSXP) {
      views.push_back({STRING_PTR_RO(column), sizeof(SEXP)});
    } else if (TYPEOF(column) == REALSXP) {
      views.push_back({REAL(column), sizeof(double)});
    } else if (TYPEOF(column) == INTSXP || TYPEOF(column) == LGLSXP) {
      views.push_back({INTEGER(column), sizeof(int)});
    } else {
      throw std::invalid_argument("Expected a column of text or numbers.");
    }
  }
  return allocast::run_starts(views, static_cast<std::size_t>(n_rows),
                              allocast::to_workers(threads));
}

// Whether every string in the text `columns` is plain ASCII, and so valid in any encoding.
// [[Rcpp::export(rng = false)]]
bool cpp_all_ascii(const Rcpp::List& columns) {
  for (SEXP column : columns) {
    if (TYPEOF(column) != STRSXP) continue;
    const SEXP* const cells = STRING_PTR_RO(column);
    for (R_xlen_t i = 0, n = Rf_xlength(column); i < n; ++i) {
      if (i > 0 && cells[i] == cells[i - 1]) continue;
      for (const char* byte = CHAR(cells[i]); *byte != 0; ++byte) {
        if (static_cast<unsigned char>(*byte) > 127) return false;
      }
    }
  }
  return true;
}
