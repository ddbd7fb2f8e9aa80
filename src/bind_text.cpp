// A first look at a file's bytes, and at the text that was read from it.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

#include "convert.h"

namespace {

struct BytesSeen {
  bool is_ascii = true;
  bool has_quotes = false;

  void add(const std::vector<SEXP>& strings) {
    for (SEXP string : strings) {
      for (const char* byte = CHAR(string); *byte != 0; ++byte) {
        if (static_cast<unsigned char>(*byte) >= 128) is_ascii = false;
        if (*byte == '"') has_quotes = true;
      }
    }
  }
};

// Each string of `text`, nearly always once: it comes again only if another took its slot.
std::vector<SEXP> strings_in(SEXP text) {
  std::vector<SEXP> strings;
  if (TYPEOF(text) != STRSXP) return strings;
  std::array<SEXP, 251> seen{};
  SEXP last = nullptr;
  const SEXP* const cells = STRING_PTR_RO(text);
  for (R_xlen_t i = 0, n = Rf_xlength(text); i < n; ++i) {
    if (cells[i] == last) continue;
    last = cells[i];
    SEXP& slot = seen[reinterpret_cast<std::uintptr_t>(last) % seen.size()];
    if (slot != last) strings.push_back(slot = last);
  }
  return strings;
}

// Whether a column of fread()'s dates, which are whole days since 1970, has a year under 100.
bool has_short_year(SEXP column) {
  constexpr int kYear100 = -683003;
  if (TYPEOF(column) != INTSXP || Rf_inherits(column, "IDate") == FALSE) return false;
  const int* const days = INTEGER(column);
  return std::any_of(days, days + Rf_xlength(column),
                     [](const int day) { return day < kYear100 && day != NA_INTEGER; });
}

}  // namespace

// Up to `n` bytes from the start of a file, or NULL if it cannot be read.
// [[Rcpp::export(rng = false)]]
SEXP cpp_read_start(SEXP path, const int n) {
  const char* const name = R_ExpandFileName(Rf_translateChar(STRING_ELT(path, 0)));
  std::vector<unsigned char> bytes(n);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(name, "rb"), std::fclose);
  if (!file) return R_NilValue;
  // With no buffer of its own, the stream asks nothing more of the system than the read.
  static_cast<void>(std::setvbuf(file.get(), nullptr, _IONBF, 0));
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (std::ferror(file.get()) != 0) return R_NilValue;
  return Rcpp::wrap(bytes);
}

// Per column of text, whether it `has_missing` cells or `has_empty` ones, and its `values` if they
// are few. And whether the names and all text `is_ascii`, and so valid in any encoding, and whether
// any of them `has_quotes`. Per column of dates, whether it `has_short_years`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survey_text(const Rcpp::List& columns) {
  constexpr std::size_t kFewValues = 8;
  Rcpp::LogicalVector has_missing(columns.size(), NA_LOGICAL);
  Rcpp::LogicalVector has_empty(columns.size());
  Rcpp::LogicalVector has_short_years(columns.size());
  Rcpp::List values(columns.size());
  BytesSeen bytes;
  bytes.add(strings_in(Rf_getAttrib(columns, R_NamesSymbol)));
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    SEXP column = columns[j];
    has_short_years[j] = has_short_year(column) ? TRUE : FALSE;
    if (TYPEOF(column) != STRSXP) continue;
    const std::vector<SEXP> strings = strings_in(column);
    has_missing[j] = std::count(strings.begin(), strings.end(), NA_STRING) > 0 ? TRUE : FALSE;
    has_empty[j] = std::count(strings.begin(), strings.end(), R_BlankString) > 0 ? TRUE : FALSE;
    bytes.add(strings);
    if (strings.size() <= kFewValues) {
      values[j] = Rcpp::CharacterVector(strings.begin(), strings.end());
    }
  }
  return Rcpp::List::create(Rcpp::Named("has_missing") = has_missing,
                            Rcpp::Named("has_empty") = has_empty, Rcpp::Named("values") = values,
                            Rcpp::Named("is_ascii") = bytes.is_ascii,
                            Rcpp::Named("has_quotes") = bytes.has_quotes,
                            Rcpp::Named("has_short_years") = has_short_years);
}

// The numbers that `text` spells in digits, signs, points, exponents and spaces, as R reads them.
// NULL if any cell holds something else, unless it is missing or empty.
// [[Rcpp::export(rng = false)]]
SEXP cpp_plain_numbers(const Rcpp::CharacterVector& text) {
  Rcpp::NumericVector numbers(text.size(), NA_REAL);
  const SEXP* cell = STRING_PTR_RO(text);
  for (double& number : numbers) {
    const char* const start = CHAR(*cell++);
    if (*start == 0 || std::strcmp(start, "NA") == 0) continue;
    char* end = nullptr;
    number = R_strtod(start, &end);
    const bool is_plain = start[std::strspn(start, "0123456789.-+eE ")] == 0;
    if (!is_plain || end[std::strspn(end, " ")] != 0) return R_NilValue;
  }
  return numbers;
}
