// Reads stock reports, and lays them out by place and period. Rows and codes are counted from 1.

#include <algorithm>
#include <climits>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "convert.h"
#include "stock/need_of_use.h"
#include "stock/regular_text.h"

using allocast::length_of;
using Rcpp::Named;

namespace {

// Texts keep their bytes, whose encoding is not yet known.
Rcpp::CharacterVector from_dictionary(const allocast::Dictionary& dictionary) {
  Rcpp::CharacterVector texts(dictionary.texts().size());
  R_xlen_t i = 0;
  for (const std::string& text : dictionary.texts()) {
    SET_STRING_ELT(texts, i++,
                   Rf_mkCharLenCE(text.data(), static_cast<int>(text.size()), CE_BYTES));
  }
  return texts;
}

// A column that is coded as `id` among some values, each of which has a `number`.
class Numbered {
 public:
  explicit Numbered(const Rcpp::List& column)
      : id_(allocast::integers(column["id"])), number_(allocast::integers(column["number"])) {}

  // From 0.
  std::size_t at(const std::size_t row) const {
    return static_cast<std::size_t>(number_[id_[row] - 1] - 1);
  }

 private:
  const int* id_;
  const int* number_;
};

}  // namespace

// The columns of a file from byte `first` on: numbers, or the `values` and each row's `id`. Those
// that prove not to be numbers are text. NULL if its lines do not all fit.
// [[Rcpp::export(rng = false)]]
SEXP cpp_read_regular_text(SEXP path, const double first, const double size, const char separator,
                           const bool allows_point, std::vector<bool> is_text, const int threads) {
  const allocast::Workers workers = allocast::to_workers(threads);
  const allocast::RegularText file(R_ExpandFileName(Rf_translateChar(STRING_ELT(path, 0))),
                                   static_cast<std::int64_t>(first),
                                   static_cast<std::int64_t>(size), workers);
  if (file.n_rows() > INT_MAX) throw std::length_error("The file has too many rows.");
  const auto n_rows = static_cast<R_xlen_t>(file.n_rows());
  Rcpp::List table(is_text.size());
  std::vector<allocast::TextColumn> columns;
  for (bool is_done = false; !is_done;) {
    columns = std::vector<allocast::TextColumn>(is_text.size());
    for (R_xlen_t j = 0; j < table.size(); ++j) {
      const int type = is_text[j] ? INTSXP : REALSXP;
      if (TYPEOF(table[j]) != type) table[j] = Rf_allocVector(type, n_rows);
      if (is_text[j]) {
        columns[j].codes = INTEGER(table[j]);
      } else {
        columns[j].numbers = REAL(table[j]);
      }
    }
    if (!file.read({separator, allows_point, NA_REAL}, columns, workers)) return R_NilValue;
    is_done = true;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      if (!columns[j].holds_text) continue;
      is_text[j] = true;
      is_done = false;
    }
  }
  for (R_xlen_t j = 0; j < table.size(); ++j) {
    if (!is_text[j]) continue;
    const Rcpp::CharacterVector values = from_dictionary(columns[j].texts);
    table[j] = Rcpp::List::create(Named("values") = values, Named("id") = table[j]);
  }
  return table;
}

// Whether two rows have the same numbers in all `columns`, which run up to their `sizes`.
// [[Rcpp::export(rng = false)]]
bool cpp_any_repeat(const Rcpp::List& columns, const std::vector<std::size_t>& sizes,
                    const int n_rows) {
  std::vector<Numbered> keys;
  std::size_t n_cells = 1;
  for (const Rcpp::List column : columns) {
    n_cells *= sizes.at(keys.size());
    keys.emplace_back(column);
  }
  std::vector<bool> is_seen(n_cells);
  for (std::size_t row = 0; row < static_cast<std::size_t>(n_rows); ++row) {
    std::size_t cell = 0;
    for (std::size_t k = 0; k < keys.size(); ++k) cell = cell * sizes[k] + keys[k].at(row);
    if (is_seen[cell]) return true;
    is_seen[cell] = true;
  }
  return false;
}

// For each of the `n` numbers in a column, its rows.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rows_by_number(const Rcpp::List& column, const int n) {
  const Numbered key(column);
  const std::size_t n_rows = length_of(column["id"]);
  std::vector<R_xlen_t> counts(n);
  for (std::size_t row = 0; row < n_rows; ++row) ++counts.at(key.at(row));
  Rcpp::List rows(n);
  std::vector<int*> next(n);
  for (int k = 0; k < n; ++k) {
    rows[k] = Rf_allocVector(INTSXP, counts[k]);
    next[k] = INTEGER(rows[k]);
  }
  for (std::size_t row = 0; row < n_rows; ++row) *next[key.at(row)]++ = static_cast<int>(row) + 1;
  return rows;
}

// For each of the `n` numbers in a column, its last row, or 0.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_last_rows(const Rcpp::List& column, const int n) {
  const Numbered key(column);
  std::vector<int> rows(n);
  int n_found = 0;
  for (std::size_t row = length_of(column["id"]); row > 0 && n_found < n; --row) {
    int& last = rows.at(key.at(row - 1));
    if (last > 0) continue;
    last = static_cast<int>(row);
    ++n_found;
  }
  return rows;
}

// The `places` that these `rows` have, and `matrices` of them by period: one for each of the
// `amounts`, then `need`, `usual` and `offers`. Or else the row that is `repeated`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_lay_out_reports(const Rcpp::List& amounts, const Rcpp::IntegerVector& rows,
                               const Rcpp::List& place, const Rcpp::List& period,
                               const int n_all_places, const std::vector<double>& days,
                               const double mean_days) {
  const int* const row_of = rows.begin();
  const std::size_t n_rows = length_of(rows);
  std::vector<std::size_t> cells(n_rows);
  const Numbered place_of(place);
  const Numbered period_of(period);
  std::transform(row_of, row_of + n_rows, cells.begin(),
                 [&](const int row) { return place_of.at(row - 1); });
  std::vector<std::size_t> own_number(n_all_places);
  for (const std::size_t number : cells) own_number.at(number) = 1;
  std::vector<int> places;
  for (std::size_t number = 0; number < own_number.size(); ++number) {
    if (own_number[number] == 0) continue;
    own_number[number] = places.size();
    places.push_back(static_cast<int>(number) + 1);
  }
  const std::size_t n = places.size();
  std::vector<bool> is_seen(n * days.size());
  for (std::size_t i = 0; i < n_rows; ++i) {
    cells[i] = period_of.at(row_of[i] - 1) * n + own_number[cells[i]];
    if (is_seen.at(cells[i])) return Rcpp::List::create(Named("repeated") = row_of[i]);
    is_seen[cells[i]] = true;
  }

  Rcpp::List matrices;
  const auto add = [&](const std::string& name, const SEXPTYPE type) {
    const Rcpp::RObject matrix =
        Rf_allocMatrix(type, static_cast<int>(n), static_cast<int>(days.size()));
    matrices.push_back(matrix, name);
    return static_cast<SEXP>(matrix);
  };
  const double missing = NA_REAL;
  for (const std::string& name : Rcpp::as<std::vector<std::string>>(amounts.names())) {
    const double* const column = allocast::doubles(amounts[name]);
    double* const filled = REAL(add(name, REALSXP));
    std::fill_n(filled, is_seen.size(), missing);
    for (std::size_t i = 0; i < n_rows; ++i) filled[cells[i]] = column[row_of[i] - 1];
  }

  const auto laid_out = [&](const char* const name) -> const double* {
    SEXP matrix = allocast::optional_field(matrices, name);
    return matrix == R_NilValue ? nullptr : REAL(matrix);
  };
  const allocast::Reports reports{n,
                                  days,
                                  mean_days,
                                  laid_out("used"),
                                  laid_out("opening"),
                                  laid_out("received"),
                                  laid_out("closing"),
                                  laid_out("stockout_days")};
  const allocast::ShownNeed shown{REAL(add("need", REALSXP)), REAL(add("usual", REALSXP)),
                                  LOGICAL(add("offers", LGLSXP)), missing};
  allocast::find_need(reports, shown);
  return Rcpp::List::create(Named("places") = places, Named("matrices") = matrices);
}
