#ifndef ALLOCAST_STOCK_REGULAR_TEXT_H_
#define ALLOCAST_STOCK_REGULAR_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "numeric/text_fields.h"
#include "numeric/workers.h"

namespace allocast {

// Where a column goes: into `numbers`, or else into `codes` that count its `texts` from 1.
struct TextColumn {
  double* numbers = nullptr;
  int* codes = nullptr;
  Dictionary texts;
  bool holds_text = false;  // Set if `numbers` met a field that is not plainly one.
};

struct TextRules {
  char separator;
  bool allows_point;  // Whether a point can only be a decimal mark.
  double missing;
};

// A delimited file whose lines are all rows. Each piece of it is read apart, so threads share the
// work, and no text is decoded more than once a piece.
class RegularText {
 public:
  // The rows start at byte `first`, and the file has `size` bytes.
  RegularText(std::string path, std::int64_t first, std::int64_t size, const Workers& workers);

  std::size_t n_rows() const { return first_rows_.back(); }

  // False if a line has another number of fields, or the file cannot be read.
  bool read(const TextRules& rules, std::vector<TextColumn>& columns, const Workers& workers) const;

 private:
  // The whole lines that start within a piece, each with its line end.
  std::string lines_of(std::size_t piece) const;

  std::string path_;
  std::int64_t first_;
  std::int64_t size_;
  std::vector<std::size_t> first_rows_;  // For each piece, and one more for the end.
};

}  // namespace allocast

#endif
