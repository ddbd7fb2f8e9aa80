// Looks up the answers that R/util-recall.R keeps. Each is a list of a value and its decisions.

#include <cstdint>
#include <vector>

#include "bind_tables.h"
#include "numeric/cell_numbers.h"

namespace {

constexpr int kLongestInput = 256;

bool are_short(SEXP inputs) {
  for (R_xlen_t i = 0, n = Rf_xlength(inputs); i < n; ++i) {
    if (Rf_xlength(VECTOR_ELT(inputs, i)) > kLongestInput) return false;
  }
  return true;
}

SEXP look_up(SEXP kept, SEXP inputs) {
  return Rf_isNull(kept) == TRUE ? R_NilValue : R_gethash(R_asHashtable(kept), inputs, R_NilValue);
}

// `answers` has a cell for each distinct cell of a vector, and `numbers` say which is whose.
SEXP spread(SEXP answers, const std::vector<int>& numbers) {
  SEXP all = Rf_allocVector(TYPEOF(answers), static_cast<R_xlen_t>(numbers.size()));
  if (TYPEOF(answers) == STRSXP) {
    const SEXP* const cells = STRING_PTR_RO(answers);
    R_xlen_t at = 0;
    for (const int number : numbers) SET_STRING_ELT(all, at++, cells[number]);
  } else if (TYPEOF(answers) == REALSXP) {
    double* to = REAL(all);
    for (const int number : numbers) *to++ = REAL(answers)[number];
  } else {
    int* to = INTEGER(all);
    for (const int number : numbers) *to++ = INTEGER(answers)[number];
  }
  return all;
}

bool is_plain(SEXP vector) {
  return allocast::is_simple_column(vector) && Rf_isObject(vector) == FALSE;
}

}  // namespace

// A copy of the answer for the list `inputs`; NULL if there is none, or FALSE if they are too long.
// [[Rcpp::export(rng = false)]]
SEXP cpp_recall(SEXP kept, SEXP inputs) {
  if (TYPEOF(inputs) != VECSXP || !are_short(inputs)) return Rf_ScalarLogical(FALSE);
  return Rf_duplicate(look_up(kept, inputs));
}

// For each of the strings `text`, its part of the answer for `question` and the distinct strings.
// NULL if there is no such answer, or if it made decisions.
// [[Rcpp::export(rng = false)]]
SEXP cpp_recall_distinct(SEXP kept, SEXP text, SEXP question) {
  if (TYPEOF(text) != STRSXP || !is_plain(text)) return R_NilValue;
  const SEXP* const cells = STRING_PTR_RO(text);
  allocast::CellNumbers numbering;
  std::vector<int> numbers(Rf_xlength(text));
  std::vector<SEXP> distinct;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (i > 0 && cells[i] == cells[i - 1]) {
      numbers[i] = numbers[i - 1];
      continue;
    }
    numbers[i] = numbering.number(reinterpret_cast<std::uintptr_t>(cells[i]));
    if (numbering.size() > kLongestInput) return R_NilValue;
    if (numbering.size() > static_cast<int>(distinct.size())) distinct.push_back(cells[i]);
  }

  const Rcpp::Shield<SEXP> inputs(Rf_allocVector(VECSXP, 2));
  SET_VECTOR_ELT(inputs, 0, question);
  SEXP values = SET_VECTOR_ELT(inputs, 1, Rf_allocVector(STRSXP, numbering.size()));
  for (int k = 0; k < numbering.size(); ++k) SET_STRING_ELT(values, k, distinct[k]);
  SEXP answer = look_up(kept, inputs);
  if (Rf_isNull(answer) == TRUE || Rf_xlength(VECTOR_ELT(answer, 1)) > 0) return R_NilValue;
  SEXP mapped = VECTOR_ELT(answer, 0);
  if (!is_plain(mapped) || Rf_xlength(mapped) != numbering.size()) return R_NilValue;
  return R_compute_identical(mapped, values, 0) == TRUE ? text : spread(mapped, numbers);
}
