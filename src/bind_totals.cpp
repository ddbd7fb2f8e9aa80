#include <vector>

#include "convert.h"
#include "numeric/subset_sum.h"

// `series` has a row per date and no negative or missing value. Parts are counted from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_find_sums(const Rcpp::NumericMatrix& series) {
  const auto sums = allocast::find_sums({series.begin(), static_cast<std::size_t>(series.nrow()),
                                         static_cast<std::size_t>(series.ncol())});
  Rcpp::List found(series.ncol());
  R_xlen_t i = 0;
  for (const std::vector<std::size_t>& parts : sums) {
    std::vector<int> numbers(parts.begin(), parts.end());
    for (int& number : numbers) ++number;
    found[i++] = Rcpp::wrap(numbers);
  }
  return found;
}
