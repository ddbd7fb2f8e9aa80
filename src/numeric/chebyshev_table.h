#ifndef ALLOCAST_NUMERIC_CHEBYSHEV_TABLE_H_
#define ALLOCAST_NUMERIC_CHEBYSHEV_TABLE_H_

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "numeric/batch_function.h"

namespace allocast {

// A smooth function of a positive amount, as polynomials on four panels to each doubling. It stands
// in, to rounding, for a function that is slow to call at one point.
class ChebyshevTable {
 public:
  // Calls `function` once, and only within [from, to]. Empty unless it is finite and smooth there.
  static std::optional<ChebyshevTable> fit(const BatchFunction& function, double from, double to);

  double at(double x) const;

  // Whether the function ends below its start, and rises nowhere by more than rounding.
  bool falls() const { return falls_; }

 private:
  static constexpr std::size_t kDegree = 11;
  using Series = std::array<double, kDegree + 1>;

  struct Panel {
    double centre;
    double scale;  // Takes the panel to [-1, 1].
    Series series;
  };

  static const std::array<Series, kDegree + 1>& cosines();
  static Series series_through(const double* values);

  std::vector<Panel> panels_;  // From the top down.
  double inverse_top_ = 0;
  bool falls_ = true;
};

}  // namespace allocast

#endif
