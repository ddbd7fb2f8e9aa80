#ifndef ALLOCAST_NUMERIC_SUBSET_SUM_H_
#define ALLOCAST_NUMERIC_SUBSET_SUM_H_

#include <cstddef>
#include <vector>

namespace allocast {

// Series of amounts, one after another, each with a value for every date.
struct SeriesView {
  const double* values;
  std::size_t n_dates;
  std::size_t n_series;
};

// For each series, two or more others that add up to it on every date; none if there are no such.
// Those parts are never sums themselves. Parts may be missed where they are many and dates few.
std::vector<std::vector<std::size_t>> find_sums(const SeriesView& series);

}  // namespace allocast

#endif
