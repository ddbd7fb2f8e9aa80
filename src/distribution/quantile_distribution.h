#ifndef ALLOCAST_DISTRIBUTION_QUANTILE_DISTRIBUTION_H_
#define ALLOCAST_DISTRIBUTION_QUANTILE_DISTRIBUTION_H_

#include <cstddef>
#include <vector>

#include "distribution/distribution.h"
#include "distribution/knots.h"
#include "distribution/spline_interval.h"

namespace allocast {

struct QuantileRules {
  TieRules ties;
  TailFamily tail = TailFamily::kNormal;
  int grid_cells = 21;  // Lines per interval; 0 reads the spline directly.
};

// The distribution through a set of quantiles: point masses at ties, a monotone cubic spline of
// the cdf between the values, and a location-scale tail through the two outermost on each side.
class QuantileDistribution final : public Distribution {
 public:
  // `quantiles` is not empty, and both its levels and values are sorted. Lognormal tails need
  // values that are not negative.
  QuantileDistribution(const std::vector<Entry>& quantiles, const QuantileRules& rules,
                       TailFitter& fitter);

  Sloped quantile(const Level& level) const override;
  double cdf(double x) const override;
  double log_survival(double x) const override;
  double survival(double x) const override;
  double survival_integral(double from, double to) const override;
  std::vector<double> shortfalls(const std::vector<double>& points) const override;
  void locate(double p, Piece& piece) const override;
  TailShape tail_shape() const override { return shape_; }
  bool sketch(Sketch& quantiles) const override;
  Range stated_levels() const override { return stated_; }

  // Of the part outside the point masses.
  double density(double x) const;

 private:
  void fit_densities();
  void locate_in_lower_tail(double p, Piece& piece) const;
  Sloped curved_quantile(const Level& level, const Piece& piece) const;

  // The integral of 1 - F over a stretch below the first knot, given the lower tail's own integral.
  double survival_below_knots(double from, double to, double of_tail) const;

  // The interval that starts at knot `left`.
  SplineInterval interval(const std::size_t left) const {
    return {knots_[left], knots_[left + 1], cells_, cell_width_};
  }

  // The last knot at or below x, which is at least the first knot's value.
  std::size_t knot_before(double x) const;
  double fraction(std::size_t left, double x) const;

  KnotList knots_;
  Range inner_{};  // The levels between the tails, copied here to spare two cache misses.
  int cells_;
  double cell_width_;
  double hurdle_mass_ = 0;
  TailShape shape_;
  Tail lower_;
  Tail upper_;
  Range stated_;
};

}  // namespace allocast

#endif
