// Small steps on tables and names. A call takes hundreds of them, and a hub takes them again for
// each file, so that base R's general versions would cost more than the solver.

#include <algorithm>
#include <array>
#include <stdexcept>

#include "convert.h"

namespace {

constexpr R_xlen_t kFewNames = 100;

// R keeps one copy of each string in each encoding, so these are equal only at the same address.
bool are_few_native_names(SEXP names) {
  if (TYPEOF(names) != STRSXP || Rf_xlength(names) > kFewNames) return false;
  const SEXP* const cells = STRING_PTR_RO(names);
  return std::all_of(cells, cells + Rf_xlength(names),
                     [](SEXP name) { return Rf_getCharCE(name) == CE_NATIVE; });
}

}  // namespace

// A plain tibble of these columns. `rows` is their number, or a table that has as many.
// [[Rcpp::export(rng = false)]]
SEXP cpp_as_table(SEXP columns, SEXP rows) {
  if (TYPEOF(columns) != VECSXP && Rf_isNull(columns) == FALSE) {
    throw std::invalid_argument("Expected a list of columns.");
  }
  const int n_rows =
      TYPEOF(rows) == VECSXP ? Rf_length(Rf_getAttrib(rows, R_RowNamesSymbol)) : Rf_asInteger(rows);
  const R_xlen_t n = Rf_xlength(columns);
  const Rcpp::Shield<SEXP> table(Rf_allocVector(VECSXP, n));
  for (R_xlen_t i = 0; i < n; ++i) SET_VECTOR_ELT(table, i, VECTOR_ELT(columns, i));
  SEXP names = Rf_getAttrib(columns, R_NamesSymbol);
  // data.table changes names in place, so no two tables share them.
  Rf_setAttrib(table, R_NamesSymbol,
               Rcpp::Shield<SEXP>(Rf_isNull(names) == TRUE ? Rf_allocVector(STRSXP, n)
                                                           : Rf_duplicate(names)));
  Rf_setAttrib(table, R_ClassSymbol, Rcpp::CharacterVector::create("tbl_df", "tbl", "data.frame"));
  const Rcpp::Shield<SEXP> row_names(Rf_allocVector(INTSXP, n_rows > 0 ? 2 : 0));
  if (n_rows > 0) {
    INTEGER(row_names)[0] = NA_INTEGER;
    INTEGER(row_names)[1] = -n_rows;
  }
  Rf_setAttrib(table, R_RowNamesSymbol, row_names);
  return table;
}

// The distinct `names` that are, or are not, `among` the others. NULL unless both are a few names.
// [[Rcpp::export(rng = false)]]
SEXP cpp_sift_names(SEXP names, SEXP among, const bool keep) {
  if (!are_few_native_names(names) || !are_few_native_names(among)) return R_NilValue;
  const SEXP* const first = STRING_PTR_RO(names);
  const SEXP* const others = STRING_PTR_RO(among);
  const SEXP* const end_of_others = others + Rf_xlength(among);
  std::array<SEXP, kFewNames> kept{};
  R_xlen_t n = 0;
  for (const SEXP* name = first; name != first + Rf_xlength(names); ++name) {
    const bool is_among = std::find(others, end_of_others, *name) != end_of_others;
    if (is_among == keep && std::find(first, name, *name) == name) kept[n++] = *name;
  }
  SEXP result = Rf_allocVector(STRSXP, n);
  for (R_xlen_t i = 0; i < n; ++i) SET_STRING_ELT(result, i, kept[i]);
  return result;
}
