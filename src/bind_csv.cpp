// Reads a plain CSV file of forecasts. Most of its bytes are keys that repeat from line to line, so
// each distinct key and id is decoded once. Anything unusual is left to the general reader.

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "convert.h"
#include "numeric/text_fields.h"

namespace {

using allocast::Dictionary;
using allocast::Text;
using allocast::to_short_number;
using allocast::unquoted;
using Fields = std::vector<Text>;

// A file's lines, through a buffer that stays in the cache. Each lasts until the next is taken.
class Lines {
 public:
  explicit Lines(const char* const name) : file_(std::fopen(name, "rb"), std::fclose) {}

  std::optional<Text> next() {
    std::size_t end = rest_.find('\n');
    if (end == Text::npos && file_) {
      if (!rest_.empty()) std::memmove(buffer_.data(), rest_.data(), rest_.size());
      const std::size_t room = buffer_.size() - rest_.size();
      const std::size_t added = std::fread(buffer_.data() + rest_.size(), 1, room, file_.get());
      rest_ = Text(buffer_.data(), rest_.size() + added);
      end = rest_.find('\n');
    }
    if (rest_.empty() || (end == Text::npos && std::feof(file_.get()) == 0)) return {};
    Text line = rest_.substr(0, end);
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    if (!line.empty() && line.back() == '\r') line.remove_suffix(1);
    return line;
  }

  // False after an error, or at a line that is longer than the buffer.
  bool are_all_taken() const { return file_ && std::feof(file_.get()) != 0 && rest_.empty(); }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::vector<char> buffer_ = std::vector<char>(std::size_t{1} << 16U);
  Text rest_;
};

// Cuts a line at its last commas, into `most` parts or fewer. A comma within quotes cuts it too,
// and the parts then fail is_plain().
void split(Text line, const std::size_t most, Fields& fields) {
  fields.clear();
  while (fields.size() + 1 < most) {
    const std::size_t comma = line.rfind(',');
    if (comma == Text::npos) break;
    fields.push_back(line.substr(comma + 1));
    line = line.substr(0, comma);
  }
  fields.push_back(line);
  std::reverse(fields.begin(), fields.end());
}

// Printable ASCII with no quote, and with no space at either end.
bool is_plain(const Text text) {
  const auto is_letter = [](const char byte) { return byte >= ' ' && byte <= '~' && byte != '"'; };
  return std::all_of(text.begin(), text.end(), is_letter) &&
         (text.empty() || (text.front() != ' ' && text.back() != ' '));
}

// As R reads it, if it is missing or has only figures.
std::optional<double> to_number(Text text) {
  while (!text.empty() && text.front() == ' ') text.remove_prefix(1);
  if (text.empty() || text == "NA") return NA_REAL;
  if (const std::optional<double> number = to_short_number(text)) return number;
  const auto is_figure = [](const char byte) {
    return (byte >= '0' && byte <= '9') || byte == '.' || byte == '-' || byte == '+' ||
           byte == 'e' || byte == 'E';
  };
  std::array<char, 48> own{};
  if (text.size() >= own.size() || !std::all_of(text.begin(), text.end(), is_figure)) return {};
  text.copy(own.data(), text.size());
  char* end = nullptr;
  const double number = R_strtod(own.data(), &end);
  if (*end != 0) return {};
  return number;
}

SEXP to_string(const Text text) {
  return text.empty() ? NA_STRING : Rf_mkCharLen(text.data(), static_cast<int>(text.size()));
}

// A column for each of the `names`, from texts that hold their fields. NULL if any is not plain.
SEXP to_columns(const Dictionary& dictionary, const Fields& names) {
  Rcpp::List columns(names.size());
  Rcpp::CharacterVector column_names(names.size());
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    columns[j] = Rcpp::CharacterVector(dictionary.texts().size());
    column_names[j] = to_string(names[j]);
  }
  R_xlen_t row = 0;
  Fields fields;
  Fields above;
  for (const Text text : dictionary.texts()) {
    split(text, names.size() + 1, fields);
    if (fields.size() != names.size()) return R_NilValue;
    for (R_xlen_t j = 0; j < columns.size(); ++j) {
      SEXP column = VECTOR_ELT(columns, j);
      const Text field = unquoted(fields[j]);
      const bool is_new = row == 0 || fields[j] != above[j];
      if (is_new && !is_plain(field)) return R_NilValue;
      SET_STRING_ELT(column, row, is_new ? to_string(field) : STRING_ELT(column, row - 1));
    }
    above.swap(fields);
    ++row;
  }
  columns.names() = column_names;
  return columns;
}

}  // namespace

// The file's distinct `keys` and `ids` as columns of text; and for each row its `key` and `id`
// among them, and its `value`. NULL unless all its columns are `known` and all its cells are plain.
// [[Rcpp::export(rng = false)]]
SEXP cpp_read_plain_csv(SEXP path, const std::vector<std::string>& known) {
  Lines lines(R_ExpandFileName(Rf_translateChar(STRING_ELT(path, 0))));
  const std::string header(lines.next().value_or(""));
  Fields names;
  split(header, known.size() + 1, names);
  std::transform(names.begin(), names.end(), names.begin(), unquoted);
  Fields key_names;
  for (const Text name : names) {
    const bool is_known = std::find(known.begin(), known.end(), name) != known.end();
    if (!is_known || std::count(names.begin(), names.end(), name) > 1) return R_NilValue;
    if (name != "output_type_id" && name != "value") key_names.push_back(name);
  }
  if (key_names.empty() || key_names.size() + 2 != names.size()) return R_NilValue;
  const auto column_of = [&](const Text name) {
    return static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  };
  // The keys that lead a line stay one part, and are cut only where they are new.
  const std::size_t n_leading = std::min(column_of("output_type_id"), column_of("value"));
  const std::size_t n_joined = std::max(n_leading, std::size_t{1}) - 1;
  const std::size_t n_parts = names.size() - n_joined;
  const std::size_t id_part = column_of("output_type_id") - n_joined;
  const std::size_t value_part = column_of("value") - n_joined;

  Dictionary keys;
  Dictionary ids;
  std::vector<int> key_of_row;
  std::vector<int> id_of_row;
  std::vector<double> values;
  Fields fields;
  std::string key;
  while (const std::optional<Text> line = lines.next()) {
    split(*line, n_parts, fields);
    if (fields.size() != n_parts) return R_NilValue;
    const std::optional<double> value = to_number(unquoted(fields[value_part]));
    if (!value) return R_NilValue;
    key.clear();
    for (std::size_t j = 0; j < n_parts; ++j) {
      if (j != id_part && j != value_part) key.append(fields[j]).push_back(',');
    }
    key_of_row.push_back(keys.number(Text{key}.substr(0, key.size() - 1)));
    id_of_row.push_back(ids.number(fields[id_part]));
    values.push_back(*value);
  }

  if (values.empty() || !lines.are_all_taken()) return R_NilValue;
  const Rcpp::RObject key_columns = to_columns(keys, key_names);
  const Rcpp::RObject id_columns = to_columns(ids, {"text"});
  if (key_columns.isNULL() || id_columns.isNULL()) return R_NilValue;
  using Rcpp::Named;
  return Rcpp::List::create(Named("keys") = key_columns, Named("ids") = id_columns,
                            Named("key") = key_of_row, Named("id") = id_of_row,
                            Named("value") = values);
}
