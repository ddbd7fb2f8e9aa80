#ifndef ALLOCAST_DISTRIBUTION_KNOTS_H_
#define ALLOCAST_DISTRIBUTION_KNOTS_H_

#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <vector>

namespace allocast {

// One row of a forecast: a level and its quantile, a draw's number and its value, and so on.
struct Entry {
  double id;
  double value;
};

// A distinct value that a cdf passes through. It holds a point mass where below < at.
struct Knot {
  double value;
  double below;    // P(Y < value)
  double at;       // P(Y <= value)
  double density;  // Slope of the spline here.
};

struct TieRules {
  double tie_tolerance = 1e-6;    // Neighbours closer than this are one value.
  double zero_tolerance = 1e-12;  // Values smaller than this are zero, for the hurdle.
  bool hurdle = false;            // Even a single quantile at zero is a point mass.
  bool two_values_are_masses = true;
};

// As many as a hub's forecast has need no allocation.
using KnotList = boost::container::small_vector<Knot, 23>;

struct Knots {
  // Merges tied quantiles into point masses. `quantiles` is sorted and not empty. A tie at either
  // end takes all the probability beyond it.
  Knots(const std::vector<Entry>& quantiles, const TieRules& rules);

  KnotList points;
  double hurdle_mass = 0;  // A mass at zero, apart from the spline and below its lower tail.
  bool may_have_masses = true;

  // The probability outside all point masses.
  double continuous_weight() const;

  // The level of a point, given that the outcome is at no point mass.
  double continuous_level(std::size_t point, double weight) const;
};

}  // namespace allocast

#endif
