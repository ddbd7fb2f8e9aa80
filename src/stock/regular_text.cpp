#include "stock/regular_text.h"

#include <algorithm>
#include <atomic>
#include <fstream>
#include <numeric>
#include <optional>
#include <utility>

namespace allocast {
namespace {

// Small enough to stay in the cache, and large enough that few texts are new to a piece.
constexpr std::int64_t kPieceBytes = std::int64_t{1} << 21U;

// What one piece found in a column.
struct Found {
  Dictionary texts;
  bool holds_text = false;
};

// The end of the field at `start`, in text that ends with a line. Null if a quote is left open.
const char* end_of_field(const char* const start, const char separator) {
  const char* at = start;
  if (*at == '"') {
    for (++at; *at != '"' || at[1] == '"'; at += *at == '"' ? 2 : 1) {
      if (*at == '\n') return nullptr;
    }
  }
  while (*at != separator && *at != '\n') ++at;
  return at;
}

// A leading zero marks a code.
std::optional<double> to_plain_number(Text text, const TextRules& rules) {
  text = unquoted(text);
  if (text.empty() || text == "NA") return rules.missing;
  const bool is_negative = text.front() == '-';
  if (is_negative) text.remove_prefix(1);
  if (text.empty() || (text.size() > 1 && text[0] == '0' && text[1] != '.')) return {};
  if (!rules.allows_point && text.find('.') != Text::npos) return {};
  const std::optional<double> number = to_short_number(text);
  if (number && is_negative) return 0 - *number;
  return number;
}

bool read_lines(const Text lines, const std::size_t first_row, const std::size_t end_row,
                const TextRules& rules, const std::vector<TextColumn>& columns,
                std::vector<Found>& found) {
  const char* at = lines.data();
  const char* const last = lines.data() + lines.size();
  for (std::size_t row = first_row; row < end_row; ++row) {
    if (at == last) return false;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const char* const end = end_of_field(at, rules.separator);
      const bool is_last = j + 1 == columns.size();
      if (end == nullptr || (*end == '\n') != is_last) return false;
      Text field(at, static_cast<std::size_t>(end - at));
      if (is_last && !field.empty() && field.back() == '\r') field.remove_suffix(1);
      at = end + 1;
      if (columns[j].codes != nullptr) {
        columns[j].codes[row] = found[j].texts.number(field);
      } else if (const std::optional<double> number = to_plain_number(field, rules)) {
        columns[j].numbers[row] = *number;
      } else {
        found[j].holds_text = true;
      }
    }
  }
  return at == last;
}

}  // namespace

RegularText::RegularText(std::string path, const std::int64_t first, const std::int64_t size,
                         const Workers& workers)
    : path_(std::move(path)),
      first_(first),
      size_(size),
      first_rows_(static_cast<std::size_t>((size - first + kPieceBytes - 1) / kPieceBytes) + 1) {
  workers.run(first_rows_.size() - 1, [this](const std::size_t piece, Heartbeat& heartbeat) {
    const std::string lines = lines_of(piece);
    for (auto end = lines.find('\n'); end != Text::npos; end = lines.find('\n', end + 1)) {
      ++first_rows_[piece + 1];
    }
    heartbeat.beat(lines.size());
  });
  std::partial_sum(first_rows_.begin(), first_rows_.end(), first_rows_.begin());
}

std::string RegularText::lines_of(const std::size_t piece) const {
  // The byte before the piece shows whether a line starts with it.
  const std::int64_t from = first_ + static_cast<std::int64_t>(piece) * kPieceBytes - 1;
  std::ifstream file(path_, std::ios::binary);
  file.seekg(from);
  std::string skipped;
  std::getline(file, skipped);
  const std::int64_t start = from + static_cast<std::int64_t>(skipped.size()) + 1;
  const std::int64_t n = std::min(from + 1 + kPieceBytes, size_) - start;
  if (n <= 0) return {};
  std::string lines;
  lines.reserve(static_cast<std::size_t>(n) + 4096);
  lines.resize(static_cast<std::size_t>(n));
  file.read(lines.data(), n);
  if (lines.back() != '\n') {
    std::string rest;
    std::getline(file, rest);
    lines.append(rest).push_back('\n');
  }
  return lines;
}

bool RegularText::read(const TextRules& rules, std::vector<TextColumn>& columns,
                       const Workers& workers) const {
  const std::size_t n_pieces = first_rows_.size() - 1;
  std::vector<std::vector<Found>> found(n_pieces);
  std::atomic<bool> is_regular{true};
  workers.run(n_pieces, [&](const std::size_t piece, Heartbeat& heartbeat) {
    if (!is_regular) return;
    const std::string lines = lines_of(piece);
    found[piece].resize(columns.size());
    const bool fits =
        lines.find('\0') == Text::npos &&
        read_lines(lines, first_rows_[piece], first_rows_[piece + 1], rules, columns, found[piece]);
    if (!fits) is_regular = false;
    heartbeat.beat(lines.size());
  });
  if (!is_regular) return false;
  workers.run(columns.size(), [&](const std::size_t j, Heartbeat& heartbeat) {
    TextColumn& column = columns[j];
    for (std::size_t piece = 0; piece < n_pieces; ++piece) {
      column.holds_text = column.holds_text || found[piece][j].holds_text;
      if (column.codes == nullptr) continue;
      std::vector<int> shared{0};
      for (const Text text : found[piece][j].texts.texts())
        shared.push_back(column.texts.number(text));
      std::for_each(column.codes + first_rows_[piece], column.codes + first_rows_[piece + 1],
                    [&shared](int& code) { code = shared[static_cast<std::size_t>(code)]; });
      heartbeat.beat(first_rows_[piece + 1] - first_rows_[piece]);
    }
  });
  return true;
}

}  // namespace allocast
