// A first look at a file's bytes, and at the text that was read from it.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <vector>

#include "convert.h"

namespace {

bool is_ascii(const char* byte) {
  while (*byte != 0 && static_cast<unsigned char>(*byte) < 128) ++byte;
  return *byte == 0;
}

}  // namespace

// Up to `n` bytes from the start of a file, or NULL if it cannot be read.
// [[Rcpp::export(rng = false)]]
SEXP cpp_read_start(SEXP path, const int n) {
  const char* const name = R_ExpandFileName(Rf_translateChar(STRING_ELT(path, 0)));
  std::vector<unsigned char> bytes(n);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(name, "rb"), std::fclose);
  if (!file) return R_NilValue;
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (std::ferror(file.get()) != 0) return R_NilValue;
  return Rcpp::wrap(bytes);
}

// Which `columns` are text that `has_missing` cells, and whether all text `is_ascii`, and so valid
// in any encoding.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survey_text(const Rcpp::List& columns) {
  Rcpp::LogicalVector has_missing(columns.size());
  bool all_ascii = true;
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    SEXP column = columns[j];
    if (TYPEOF(column) != STRSXP) continue;
    // Few strings fill a column, so each is looked at again only if another takes its slot.
    std::array<SEXP, 251> seen{};
    SEXP last = nullptr;
    const SEXP* const cells = STRING_PTR_RO(column);
    for (R_xlen_t i = 0, n = Rf_xlength(column); i < n; ++i) {
      if (cells[i] == last) continue;
      last = cells[i];
      SEXP& slot = seen[reinterpret_cast<std::uintptr_t>(last) % seen.size()];
      if (slot == last) continue;
      slot = last;
      if (last == NA_STRING) has_missing[j] = TRUE;
      all_ascii = all_ascii && is_ascii(CHAR(last));
    }
  }
  return Rcpp::List::create(Rcpp::Named("has_missing") = has_missing,
                            Rcpp::Named("is_ascii") = all_ascii);
}
