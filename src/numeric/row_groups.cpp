#include "numeric/row_groups.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

#include "numeric/cell_numbers.h"

namespace allocast {
namespace {

using Codes = std::vector<std::uint64_t>;

// Numbers the distinct codes in order of appearance.
RowGroups number_codes(const Codes& codes) {
  RowGroups groups{std::vector<int>(codes.size()), {}};
  CellNumbers numbers;
  int number = 0;
  for (std::size_t i = 0; i < codes.size(); ++i) {
    if (i == 0 || codes[i] != codes[i - 1]) {
      const int known = numbers.size();
      number = numbers.number(codes[i]);
      if (number == known) groups.first.push_back(static_cast<int>(i));
    }
    groups.of_row[i] = number;
  }
  return groups;
}

template <typename Cell>
Codes read_cells(const void* const cells, const std::vector<int>& rows) {
  Codes codes(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Cell cell = 0;
    std::memcpy(&cell, static_cast<const unsigned char*>(cells) + (rows[i] - 1) * sizeof(Cell),
                sizeof(Cell));
    codes[i] = cell;
  }
  return codes;
}

Codes bits_of(const RawColumn& column, const std::vector<int>& rows) {
  return column.cell_size == sizeof(std::uint64_t) ? read_cells<std::uint64_t>(column.cells, rows)
                                                   : read_cells<std::uint32_t>(column.cells, rows);
}

// Renumbers groups in the order of their first places, and joins those that tie.
template <typename Before>
RowGroups sort_groups(RowGroups groups, const Before& before) {
  std::vector<int> sorted = groups.first;
  if (!std::is_sorted(sorted.begin(), sorted.end(), before)) {
    std::stable_sort(sorted.begin(), sorted.end(), before);
  }
  std::vector<int> rank(sorted.size());
  groups.first.clear();
  for (const int place : sorted) {
    if (groups.first.empty() || before(groups.first.back(), place)) groups.first.push_back(place);
    rank[groups.of_row[place]] = static_cast<int>(groups.first.size()) - 1;
  }
  for (int& group : groups.of_row) group = rank[group];
  return groups;
}

RowGroups rank_codes(const Codes& codes) {
  return sort_groups(number_codes(codes),
                     [&](const int a, const int b) { return codes[a] < codes[b]; });
}

// Each column's groups become one digit of a code for the whole row. `regroup` numbers the codes.
template <typename Digits, typename Regroup>
RowGroups combine(const std::vector<RawColumn>& columns, const std::vector<int>& rows,
                  const Digits& digits_of, const Regroup& regroup) {
  Codes codes(rows.size());
  std::uint64_t n_codes = 1;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const Codes bits = bits_of(columns[j], rows);
    if (std::adjacent_find(bits.begin(), bits.end(), std::not_equal_to<>()) == bits.end()) continue;
    const RowGroups digits = digits_of(j, number_codes(bits));
    const std::uint64_t base = digits.first.size();
    if (n_codes > UINT64_MAX / base) {
      const RowGroups so_far = regroup(codes);
      codes.assign(so_far.of_row.begin(), so_far.of_row.end());
      n_codes = so_far.first.size();
    }
    for (std::size_t i = 0; i < codes.size(); ++i) codes[i] = codes[i] * base + digits.of_row[i];
    n_codes *= base;
  }
  return regroup(codes);
}

}  // namespace

RowGroups group_alike(const std::vector<RawColumn>& columns, const std::vector<int>& rows) {
  if (columns.size() == 1) return number_codes(bits_of(columns.front(), rows));
  const auto as_they_are = [](std::size_t /*column*/, RowGroups groups) { return groups; };
  return combine(columns, rows, as_they_are, number_codes);
}

RowGroups group_sorted(const std::vector<RawColumn>& columns, const std::vector<RowOrder>& orders,
                       const std::vector<int>& rows) {
  const auto in_order = [&](const std::size_t column, RowGroups groups) {
    return sort_groups(std::move(groups), [&](const int a, const int b) {
      return orders[column](rows[a] - 1, rows[b] - 1);
    });
  };
  return combine(columns, rows, in_order, rank_codes);
}

}  // namespace allocast
