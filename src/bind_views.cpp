// Columns that repeat a few values over millions of rows. R sees ordinary vectors (ALTREP), which
// are written out only if it asks for their memory, or saves them.

#include <Rcpp.h>
// This one needs R's other headers first.
#include <R_ext/Altrep.h>

#include <algorithm>
#include <stdexcept>

#include "convert.h"

namespace {

R_altrep_class_t doubles_class;
R_altrep_class_t integers_class;
R_altrep_class_t logicals_class;
R_altrep_class_t strings_class;

// A view's first datum pairs the values with each row's position in them, counted from 1. Its
// second is the column, once written out.
SEXP values_of(SEXP view) { return CAR(R_altrep_data1(view)); }
SEXP positions_of(SEXP view) { return CDR(R_altrep_data1(view)); }
bool is_written(SEXP view) { return R_altrep_data2(view) != R_NilValue; }

R_xlen_t view_length(SEXP view) { return XLENGTH(positions_of(view)); }

template <typename Value, Value (*kElement)(SEXP, R_xlen_t)>
Value view_element(SEXP view, const R_xlen_t row) {
  if (is_written(view)) return kElement(R_altrep_data2(view), row);
  return kElement(values_of(view), INTEGER_ELT(positions_of(view), row) - 1);
}

void* memory_of(SEXP column) { return const_cast<void*>(DATAPTR_RO(column)); }

template <typename Value>
void gather(const Value* const values, const int* const at, const R_xlen_t n, Value* const out) {
  std::transform(at, at + n, out, [values](const int position) { return values[position - 1]; });
}

SEXP written_out(SEXP view) {
  if (is_written(view)) return R_altrep_data2(view);
  SEXP values = values_of(view);
  const R_xlen_t n = view_length(view);
  SEXP column = PROTECT(Rf_allocVector(TYPEOF(values), n));
  const int* const at = INTEGER(positions_of(view));
  if (TYPEOF(values) == STRSXP) {
    for (R_xlen_t i = 0; i < n; ++i) SET_STRING_ELT(column, i, STRING_ELT(values, at[i] - 1));
  } else if (TYPEOF(values) == REALSXP) {
    gather(REAL(values), at, n, REAL(column));
  } else {
    gather(INTEGER(values), at, n, INTEGER(column));
  }
  R_set_altrep_data2(view, column);
  UNPROTECT(1);
  return column;
}

void* view_memory(SEXP view, Rboolean /*writable*/) { return memory_of(written_out(view)); }

const void* view_memory_if_written(SEXP view) {
  return is_written(view) ? memory_of(R_altrep_data2(view)) : nullptr;
}

void set_string(SEXP view, const R_xlen_t row, SEXP text) {
  PROTECT(text);
  SET_STRING_ELT(written_out(view), row, text);
  UNPROTECT(1);
}

R_altrep_class_t class_for(SEXP values) {
  if (TYPEOF(values) == REALSXP) return doubles_class;
  if (TYPEOF(values) == INTSXP) return integers_class;
  if (TYPEOF(values) == LGLSXP) return logicals_class;
  if (TYPEOF(values) == STRSXP) return strings_class;
  throw std::invalid_argument("Expected numbers, flags or text.");
}

}  // namespace

// [[Rcpp::init]]
void register_views(DllInfo* dll) {
  doubles_class = R_make_altreal_class("doubles_view", "allocast", dll);
  integers_class = R_make_altinteger_class("integers_view", "allocast", dll);
  logicals_class = R_make_altlogical_class("logicals_view", "allocast", dll);
  strings_class = R_make_altstring_class("strings_view", "allocast", dll);
  for (const R_altrep_class_t one :
       {doubles_class, integers_class, logicals_class, strings_class}) {
    R_set_altrep_Length_method(one, view_length);
    R_set_altvec_Dataptr_method(one, view_memory);
    R_set_altvec_Dataptr_or_null_method(one, view_memory_if_written);
  }
  R_set_altreal_Elt_method(doubles_class, view_element<double, REAL_ELT>);
  R_set_altinteger_Elt_method(integers_class, view_element<int, INTEGER_ELT>);
  R_set_altlogical_Elt_method(logicals_class, view_element<int, LOGICAL_ELT>);
  R_set_altstring_Elt_method(strings_class, view_element<SEXP, STRING_ELT>);
  R_set_altstring_Set_elt_method(strings_class, set_string);
}

// Each of `columns` at the `positions`, with its attributes.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_view_rows(const Rcpp::List& columns, SEXP positions) {
  const int* const at = allocast::integers(positions);
  int least = 1;
  int most = 0;
  for (R_xlen_t i = 0, n = XLENGTH(positions); i < n; ++i) {
    least = std::min(least, at[i]);
    most = std::max(most, at[i]);
  }
  Rcpp::List views(columns.size());
  for (R_xlen_t i = 0; i < columns.size(); ++i) {
    SEXP given = columns[i];
    if (least < 1 || most > XLENGTH(given)) throw std::out_of_range("Expected positions of rows.");
    // A copy, since data.table changes its columns in place.
    const Rcpp::RObject values = Rf_duplicate(given);
    const Rcpp::RObject parts = Rf_cons(values, positions);
    const Rcpp::RObject view = R_new_altrep(class_for(values), parts, R_NilValue);
    Rf_copyMostAttrib(values, view);
    views[i] = view;
  }
  return views;
}

// The `values` of a view and each row's `id` among them; NULL for any other column.
// [[Rcpp::export(rng = false)]]
SEXP cpp_view_parts(SEXP column) {
  const bool is_view = R_altrep_inherits(column, strings_class) == TRUE ||
                       R_altrep_inherits(column, doubles_class) == TRUE;
  if (!is_view || is_written(column)) return R_NilValue;
  const Rcpp::RObject values = Rf_duplicate(values_of(column));
  Rf_copyMostAttrib(column, values);
  return Rcpp::List::create(Rcpp::Named("values") = values,
                            Rcpp::Named("id") = positions_of(column));
}
