#ifndef ALLOCAST_NUMERIC_TEXT_FIELDS_H_
#define ALLOCAST_NUMERIC_TEXT_FIELDS_H_

// The fields of delimited text, as numbers or as codes.

#include <algorithm>
#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace allocast {

using Text = std::string_view;

inline Text unquoted(const Text field) {
  const bool is_quoted = field.size() > 1 && field.front() == '"' && field.back() == '"';
  return is_quoted ? field.substr(1, field.size() - 2) : field;
}

// Up to 15 digits, and their power of ten, are exact doubles, so one division rounds correctly.
inline std::optional<double> to_short_number(const Text text) {
  constexpr std::size_t kMostDigits = 15;
  if (text.size() > kMostDigits || text == ".") return {};
  double digits = 0;
  double scale = 0;
  for (const char byte : text) {
    if (byte >= '0' && byte <= '9') {
      digits = 10 * digits + (byte - '0');
      scale *= 10;
    } else if (byte == '.' && scale == 0) {
      scale = 1;
    } else {
      return {};
    }
  }
  return digits / std::max(scale, 1.0);
}

// Numbers distinct texts from 1, in order of appearance.
class Dictionary {
 public:
  int number(const Text text) {
    // Rows repeat the last text, or go through the texts in one order again and again.
    if (last_ > 0 && texts_[last_ - 1] == text) return last_;
    if (static_cast<std::size_t>(last_) < texts_.size() && texts_[last_] == text) return ++last_;
    const auto found = numbers_.find(text);
    if (found != numbers_.end()) return last_ = found->second;
    last_ = static_cast<int>(texts_.size()) + 1;
    numbers_.emplace(texts_.emplace_back(text), last_);
    return last_;
  }

  const std::deque<std::string>& texts() const { return texts_; }

 private:
  std::deque<std::string> texts_;  // It never moves them, so the views below stay valid.
  std::unordered_map<Text, int> numbers_;
  int last_ = 0;
};

}  // namespace allocast

#endif
