#ifndef ALLOCAST_NUMERIC_ROW_GROUPS_H_
#define ALLOCAST_NUMERIC_ROW_GROUPS_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "numeric/runs.h"

namespace allocast {

// Some rows in groups, which are numbered from 0.
struct RowGroups {
  std::vector<int> of_row;
  std::vector<int> first;  // Each group's first place among the rows.
};

// Groups the `rows`, counted from 1, whose cells have the same bits, in order of appearance.
RowGroups group_alike(const std::vector<RawColumn>& columns, const std::vector<int>& rows);

// Whether one row, counted from 0, comes before another in a column.
using RowOrder = std::function<bool(std::size_t, std::size_t)>;

// Groups the `rows` that tie in every column's order, and numbers the groups in sorted order.
RowGroups group_sorted(const std::vector<RawColumn>& columns, const std::vector<RowOrder>& orders,
                       const std::vector<int>& rows);

}  // namespace allocast

#endif
