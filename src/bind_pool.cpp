#include <cmath>
#include <stdexcept>
#include <vector>

#include "blending/pool.h"
#include "convert.h"

// Case i has `n_places[i]` places and `n_seats[i]` seats. A seat's quantiles at one level lie in
// `quantiles` from its `first_row`, counted from 1, and are missing where it has no forecast.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pool_quantiles(const Rcpp::NumericVector& quantiles,
                                       const std::vector<int>& first_row,
                                       const std::vector<double>& weight,
                                       const std::vector<int>& n_seats,
                                       const std::vector<int>& n_places) {
  std::vector<double> pooled;
  std::vector<allocast::WeightedValue> values;
  std::size_t first_seat = 0;
  for (std::size_t i = 0; i < n_places.size(); ++i) {
    const std::size_t end_seat = first_seat + static_cast<std::size_t>(n_seats.at(i));
    for (int place = 0; place < n_places[i]; ++place) {
      values.clear();
      for (std::size_t seat = first_seat; seat < end_seat; ++seat) {
        const R_xlen_t row = static_cast<R_xlen_t>(first_row.at(seat)) - 1 + place;
        if (row < 0 || row >= quantiles.size()) throw std::length_error("Expected more quantiles.");
        if (std::isfinite(quantiles[row])) values.push_back({quantiles[row], weight.at(seat)});
      }
      pooled.push_back(allocast::pooled_quantile(values));
    }
    first_seat = end_seat;
  }
  return pooled;
}
