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
std::uint64_t read_cell(const RawColumn& column, const int row) {
  Cell cell = 0;
  std::memcpy(&cell, static_cast<const unsigned char*>(column.cells) + (row - 1) * sizeof(Cell),
              sizeof(Cell));
  return cell;
}

std::uint64_t bits_at(const RawColumn& column, const int row) {
  return column.cell_size == sizeof(std::uint64_t) ? read_cell<std::uint64_t>(column, row)
                                                   : read_cell<std::uint32_t>(column, row);
}

Codes bits_of(const RawColumn& column, const std::vector<int>& rows) {
  Codes codes(rows.size());
  std::transform(rows.begin(), rows.end(), codes.begin(),
                 [column](const int row) { return bits_at(column, row); });
  return codes;
}

bool are_alike(const std::vector<RawColumn>& columns, const int row, const int other) {
  std::uint64_t difference = 0;
  for (const RawColumn& column : columns) {
    difference |= bits_at(column, row) ^ bits_at(column, other);
  }
  return difference == 0;
}

std::uint64_t hash_of(const std::vector<RawColumn>& columns, const int row) {
  std::uint64_t hash = 0;
  for (const RawColumn& column : columns) hash = CellNumbers::mixed(hash) + bits_at(column, row);
  return hash;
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

}  // namespace

RowGroups group_alike(const std::vector<RawColumn>& columns, const std::vector<int>& rows) {
  if (columns.size() == 1) return number_codes(bits_of(columns.front(), rows));
  RowGroups groups{std::vector<int>(rows.size()), {}};
  CellNumbers numbers;
  std::size_t group = 0;
  const auto is_in_group = [&](const std::size_t i) {
    return are_alike(columns, rows[i], rows[groups.first[group]]);
  };
  for (std::size_t i = 0; i < rows.size(); ++i) {
    // A file sorted by level or by draw goes through its groups in one order, again and again.
    if (++group >= groups.first.size() || !is_in_group(i)) {
      // A hash that other rows have taken gives way to the next.
      for (std::uint64_t hash = hash_of(columns, rows[i]);; ++hash) {
        group = numbers.number(hash);
        if (group == groups.first.size()) groups.first.push_back(static_cast<int>(i));
        if (is_in_group(i)) break;
      }
    }
    groups.of_row[i] = static_cast<int>(group);
  }
  return groups;
}

// Each column's rank becomes one digit of a code for the whole row.
RowGroups group_sorted(const std::vector<RawColumn>& columns, const std::vector<RowOrder>& orders,
                       const std::vector<int>& rows) {
  Codes codes(rows.size());
  std::uint64_t n_codes = 1;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const Codes bits = bits_of(columns[j], rows);
    if (std::adjacent_find(bits.begin(), bits.end(), std::not_equal_to<>()) == bits.end()) continue;
    const RowGroups digits = sort_groups(number_codes(bits), [&](const int a, const int b) {
      return orders[j](rows[a] - 1, rows[b] - 1);
    });
    const std::uint64_t base = digits.first.size();
    if (n_codes > UINT64_MAX / base) {
      const RowGroups so_far = rank_codes(codes);
      codes.assign(so_far.of_row.begin(), so_far.of_row.end());
      n_codes = so_far.first.size();
    }
    for (std::size_t i = 0; i < codes.size(); ++i) codes[i] = codes[i] * base + digits.of_row[i];
    n_codes *= base;
  }
  return rank_codes(codes);
}

}  // namespace allocast
