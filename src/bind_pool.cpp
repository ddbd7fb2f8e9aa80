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

// As above, with a column of `quantiles` for each of the `levels`, and the `need` at each place.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_quantile_losses(const Rcpp::List& quantiles, const std::vector<double>& levels,
                               const std::vector<double>& need, const std::vector<int>& first_row,
                               const std::vector<double>& weight, const std::vector<int>& n_seats,
                               const std::vector<int>& n_places) {
  std::vector<const double*> columns;
  for (SEXP column : quantiles) columns.push_back(allocast::doubles(column));
  const R_xlen_t n_rows = Rf_xlength(quantiles[0]);
  std::vector<allocast::SeatLoss> losses(first_row.size());
  std::vector<allocast::Seat> seats;
  std::size_t seat = 0;
  std::size_t place = 0;
  for (std::size_t i = 0; i < n_places.size(); ++i) {
    seats.clear();
    for (int k = 0; k < n_seats.at(i); ++k, ++seat) {
      if (first_row.at(seat) < 1 || first_row[seat] - 1 + n_places[i] > n_rows)
        throw std::length_error("Expected more quantiles.");
      seats.push_back(
          {static_cast<std::size_t>(first_row[seat]) - 1, weight.at(seat), &losses[seat]});
    }
    for (std::size_t k = 0; k < static_cast<std::size_t>(n_places[i]); ++k)
      allocast::add_losses(columns, levels, seats, k, need.at(place++));
  }
  std::vector<double> own;
  std::vector<double> usual;
  for (const allocast::SeatLoss& loss : losses) {
    own.push_back(loss.own);
    usual.push_back(loss.usual);
  }
  return Rcpp::List::create(Rcpp::Named("own") = own, Rcpp::Named("usual") = usual);
}
