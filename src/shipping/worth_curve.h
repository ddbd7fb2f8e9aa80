#ifndef ALLOCAST_SHIPPING_WORTH_CURVE_H_
#define ALLOCAST_SHIPPING_WORTH_CURVE_H_

#include <cstddef>
#include <vector>

#include "numeric/workers.h"

namespace allocast {

// What one more unit at a place gains over one in the store, against the units that the place is
// sent. Amounts below 0 are units taken away. It is a line between its points, and never rises.
struct WorthCurve {
  std::vector<double> amounts;  // Increasing, and at least two.
  std::vector<double> worths;
  double expected_need = 0;   // From the period of arrival until the next delivery.
  double expected_stock = 0;  // In the period of arrival, with nothing sent.

  double at(double amount) const;
  double mean(double from, double to) const;

  // The least amount at which the worth has fallen to `worth`, or else the last.
  double amount_at(double worth) const;

  // Makes every unit up to `amount` worth at least `worth`, which is above 0.
  void raise_to(double worth, double amount);
};

// A stretch of a curve that bids for units, each worth `bonus` more than the curve says.
struct Bid {
  const WorthCurve* curve;
  double from;
  double to;
  double bonus;
};

// The units that each bid wins, by the one solver. Units that gain nothing stay unspent, unless
// `spend_all`.
std::vector<double> settle_bids(const std::vector<Bid>& bids, double units, bool spend_all,
                                Heartbeat& heartbeat);

}  // namespace allocast

#endif
