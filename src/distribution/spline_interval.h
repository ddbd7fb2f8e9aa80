#ifndef ALLOCAST_DISTRIBUTION_SPLINE_INTERVAL_H_
#define ALLOCAST_DISTRIBUTION_SPLINE_INTERVAL_H_

#include <algorithm>
#include <cmath>

#include "distribution/knots.h"

namespace allocast {

// The cubic Hermite cdf between two knots, as a function of t in [0, 1]. With cells > 0 it is
// read at cells + 1 evenly spaced points, joined by lines. Those points are computed when asked
// for: a search visits few of them, and tables of all would take longer to fill than it runs.
class SplineInterval {
 public:
  struct Cell {
    int index;
    double from;  // The cdf at the cell's two ends.
    double to;
  };

  SplineInterval(const Knot& left, const Knot& right, const int cells, const double cell_width)
      : width_(right.value - left.value),
        start_(left.at),
        end_(right.below),
        linear_(width_ * left.density),
        cubic_(linear_ + width_ * right.density - 2 * (end_ - start_)),
        square_(end_ - start_ - linear_ - cubic_),
        cell_width_(cell_width),
        cells_(cells) {}

  double width() const { return width_; }
  double spline(const double t) const {
    return start_ + t * (linear_ + t * (square_ + t * cubic_));
  }
  double spline_slope(const double t) const { return linear_ + t * (2 * square_ + 3 * t * cubic_); }

  // The cell with from < p <= to, for a p inside the interval.
  Cell cell_holding(const double p) const {
    // One Newton step from the chord nearly always lands in the right cell. It is factored so that
    // few operations wait for each other.
    const double chord = (p - start_) / (end_ - start_);
    const double excess = (chord * chord - chord) * ((square_ + cubic_) + cubic_ * chord);
    const double slope = (linear_ + 2 * square_ * chord) + 3 * cubic_ * (chord * chord);
    const double place = cells_ * chord - cells_ * excess / slope;
    Cell found = cell_from(static_cast<int>(place > 0 ? std::min(place, cells_ - 1.0) : 0));
    while (p > found.to) found = {found.index + 1, found.to, grid(found.index + 2)};
    while (p <= found.from) found = {found.index - 1, grid(found.index - 1), found.from};
    return found;
  }

  double cdf(const double t) const {
    if (cells_ == 0) return std::clamp(spline(t), start_, end_);
    const Cell cell = cell_at(t);
    return cell.from + (cell.to - cell.from) * (t * cells_ - cell.index);
  }

  double density(const double t) const {
    if (cells_ == 0) return std::max(0.0, spline_slope(t)) / width_;
    const Cell cell = cell_at(t);
    return (cell.to - cell.from) * cells_ / width_;
  }

  // The integral of 1 - cdf over the amounts from the left knot up to t.
  double survival_integral(const double t) const {
    if (cells_ == 0) return width_ * (t - spline_integral(t));
    const Cell cell = cell_at(t);
    const double edge = cell.index * cell_width_;
    // For a cubic, the Euler-Maclaurin term is the whole error of the trapezoid rule.
    const double whole_cells =
        spline_integral(edge) + cell_width_ * cell_width_ / 12 * (spline_slope(edge) - linear_);
    return width_ * (t - whole_cells - 0.5 * (t - edge) * (cell.from + cdf(t)));
  }

 private:
  double spline_integral(const double t) const {
    return t * (start_ + t * (linear_ / 2 + t * (square_ / 3 + t * cubic_ / 4)));
  }

  // The last point is the knot's own level, not the cubic's rounding of it.
  double grid(const int point) const {
    return point >= cells_ ? end_ : std::min(end_, spline(point * cell_width_));
  }

  Cell cell_from(const int index) const { return {index, grid(index), grid(index + 1)}; }

  Cell cell_at(const double t) const {
    return cell_from(std::min(cells_ - 1, static_cast<int>(t * cells_)));
  }

  double width_;
  double start_;
  double end_;
  double linear_;
  double cubic_;
  double square_;
  double cell_width_;
  int cells_;
};

}  // namespace allocast

#endif
