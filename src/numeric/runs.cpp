#include "numeric/runs.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace allocast {
namespace {

constexpr std::size_t kRowsPerTask = 1U << 15U;
constexpr std::size_t kRowsPerBlock = 512;

using Changes = std::array<std::uint64_t, kRowsPerBlock>;

template <typename Cell>
void mark_changes(const unsigned char* const cells, const std::size_t n, Changes& changes) {
  // Compilers vectorise only a loop of fixed length, over memory that nothing else can reach.
  std::array<Cell, kRowsPerBlock + 1> block;
  std::memcpy(block.data(), cells, (n + 1) * sizeof(Cell));
  std::fill(block.begin() + n + 1, block.end(), 0);
  for (std::size_t i = 0; i < kRowsPerBlock; ++i) changes[i] |= block[i] ^ block[i + 1];
}

// Appends the runs that start in the `n` rows after row `before`.
void find_in_block(const std::vector<RawColumn>& columns, const std::size_t before,
                   const std::size_t n, std::vector<int>& starts) {
  Changes changes{};
  for (const RawColumn& column : columns) {
    const auto* const cells =
        static_cast<const unsigned char*>(column.cells) + before * column.cell_size;
    // Most columns are constant for long stretches, which memcmp() sees fastest.
    if (std::memcmp(cells, cells + column.cell_size, n * column.cell_size) == 0) continue;
    if (column.cell_size == sizeof(std::uint64_t)) {
      mark_changes<std::uint64_t>(cells, n, changes);
    } else {
      mark_changes<std::uint32_t>(cells, n, changes);
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    if (changes[i] != 0) starts.push_back(static_cast<int>(before + i + 2));
  }
}

}  // namespace

std::vector<int> run_starts(const std::vector<RawColumn>& columns, const std::size_t n_rows,
                            const Workers& workers) {
  if (n_rows == 0) return {};
  const std::size_t pairs = n_rows - 1;
  std::vector<std::vector<int>> found((pairs + kRowsPerTask - 1) / kRowsPerTask);
  workers.run(found.size(), [&](const std::size_t task, Heartbeat& heartbeat) {
    const std::size_t end = std::min(pairs, (task + 1) * kRowsPerTask);
    for (std::size_t row = task * kRowsPerTask; row < end; row += kRowsPerBlock) {
      find_in_block(columns, row, std::min(kRowsPerBlock, end - row), found[task]);
    }
    heartbeat.beat(kRowsPerTask * columns.size());
  });
  std::vector<int> starts{1};
  for (const std::vector<int>& part : found) starts.insert(starts.end(), part.begin(), part.end());
  return starts;
}

}  // namespace allocast
