#ifndef ALLOCAST_NUMERIC_CELL_NUMBERS_H_
#define ALLOCAST_NUMERIC_CELL_NUMBERS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

namespace allocast {

// Numbers distinct patterns of bits from 0, in order of appearance, with a hash table that grows as
// they come.
class CellNumbers {
 public:
  int number(const std::uint64_t bits) {
    int& slot = slot_of(bits);
    if (slot != kEmpty) return slot;
    const int added = slot = size();
    seen_.push_back(bits);
    if (2 * seen_.size() > slots_.size()) grow();
    return added;
  }

  int size() const { return static_cast<int>(seen_.size()); }

  // Doubles differ in their high bits and addresses in their middle ones, so both are mixed in.
  static std::uint64_t mixed(const std::uint64_t bits) {
    return (bits ^ (bits >> 32U)) * kGoldenRatio;
  }

 private:
  static constexpr int kEmpty = -1;
  static constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

  int& slot_of(const std::uint64_t bits) {
    auto at = static_cast<std::size_t>(mixed(bits) >> (64 - width_));
    while (slots_[at] != kEmpty && seen_[slots_[at]] != bits) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  void grow() {
    width_ += 2;
    slots_.assign(std::size_t{1} << width_, kEmpty);
    for (int k = 0; k < size(); ++k) slot_of(seen_[k]) = k;
  }

  unsigned width_ = 8;
  std::vector<int> slots_ = std::vector<int>(std::size_t{1} << width_, kEmpty);
  std::vector<std::uint64_t> seen_;
};

}  // namespace allocast

#endif
