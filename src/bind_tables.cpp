// Small steps on tables. A call takes hundreds of them, and a hub takes them again for
// each file, so that base R's general versions would cost more than the solver.

#include <Rcpp/Lightest>
#include <stdexcept>

namespace {

// Whether a vector holds text, numbers or flags, and has neither names nor dimensions.
bool is_simple_column(SEXP column) {
  const int type = TYPEOF(column);
  return (type == STRSXP || type == REALSXP || type == INTSXP || type == LGLSXP) &&
         Rf_isArray(column) == FALSE && Rf_isNull(Rf_getAttrib(column, R_NamesSymbol)) == TRUE;
}

// Gives a list of columns a copy of `names`, which may be NULL, and a table's row names.
void name_table(SEXP table, SEXP names, const int n_rows) {
  // data.table changes names in place, so no two tables share them.
  const Rcpp::Shield<SEXP> own_names(
      Rf_isNull(names) == TRUE ? Rf_allocVector(STRSXP, Rf_xlength(table)) : Rf_duplicate(names));
  Rf_setAttrib(table, R_NamesSymbol, own_names);
  const Rcpp::Shield<SEXP> row_names(Rf_allocVector(INTSXP, n_rows > 0 ? 2 : 0));
  if (n_rows > 0) {
    INTEGER(row_names)[0] = NA_INTEGER;
    INTEGER(row_names)[1] = -n_rows;
  }
  Rf_setAttrib(table, R_RowNamesSymbol, row_names);
}

int count_rows(SEXP columns, SEXP rows) {
  if (Rf_isNull(rows) == TRUE) {
    if (Rf_inherits(columns, "data.frame") == TRUE) return count_rows(columns, columns);
    if (Rf_xlength(columns) == 0) throw std::invalid_argument("Expected a column.");
    return Rf_length(VECTOR_ELT(columns, 0));
  }
  return TYPEOF(rows) == VECSXP ? Rf_length(Rf_getAttrib(rows, R_RowNamesSymbol))
                                : Rf_asInteger(rows);
}

// Kept for as long as R runs. R copies a value that is held twice before changing it.
SEXP tibble_class() {
  static SEXP names = [] {
    const Rcpp::CharacterVector made{"tbl_df", "tbl", "data.frame"};
    R_PreserveObject(made);
    return static_cast<SEXP>(made);
  }();
  return names;
}

SEXP kind_of(SEXP column) {
  SEXP classes = Rf_getAttrib(column, R_ClassSymbol);
  const R_xlen_t n_classes = Rf_xlength(classes);
  if (n_classes == 0) {
    return is_simple_column(column) ? Rf_type2str(TYPEOF(column)) : Rf_mkChar("other");
  }
  if (Rf_inherits(column, "integer64") == TRUE) return Rf_mkChar("integer64");
  if (Rf_inherits(column, "Date") == FALSE) return STRING_ELT(classes, 0);
  return n_classes == 1 && TYPEOF(column) == REALSXP ? STRING_ELT(classes, 0) : Rf_mkChar("IDate");
}

}  // namespace

// A plain tibble of these columns, which are not copied. `n` is their length, or a table as long.
// [[Rcpp::export(rng = false)]]
SEXP cpp_as_table(SEXP columns, SEXP n = R_NilValue) {
  if (TYPEOF(columns) != VECSXP && Rf_isNull(columns) == FALSE) {
    throw std::invalid_argument("Expected a list of columns.");
  }
  const int n_rows = count_rows(columns, n);
  const R_xlen_t width = Rf_xlength(columns);
  const Rcpp::Shield<SEXP> table(Rf_allocVector(VECSXP, width));
  for (R_xlen_t i = 0; i < width; ++i) SET_VECTOR_ELT(table, i, VECTOR_ELT(columns, i));
  name_table(table, Rf_getAttrib(columns, R_NamesSymbol), n_rows);
  Rf_setAttrib(table, R_ClassSymbol, tibble_class());
  return table;
}

// For each column by name, its first class, or else its type if it is simple, or else "other". A
// date is a "Date" only if it is a plain double, and an "IDate" otherwise.
// [[Rcpp::export(rng = false)]]
SEXP cpp_column_kinds(SEXP columns) {
  if (TYPEOF(columns) != VECSXP) throw std::invalid_argument("Expected a list of columns.");
  const R_xlen_t width = Rf_xlength(columns);
  const Rcpp::Shield<SEXP> kinds(Rf_allocVector(STRSXP, width));
  for (R_xlen_t i = 0; i < width; ++i) SET_STRING_ELT(kinds, i, kind_of(VECTOR_ELT(columns, i)));
  Rf_setAttrib(kinds, R_NamesSymbol, Rf_getAttrib(columns, R_NamesSymbol));
  return kinds;
}
