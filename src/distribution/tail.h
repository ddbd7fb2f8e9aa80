#ifndef ALLOCAST_DISTRIBUTION_TAIL_H_
#define ALLOCAST_DISTRIBUTION_TAIL_H_

#include <cstdint>

#include "distribution/level.h"
#include "numeric/constants.h"

namespace allocast {

enum class TailFamily : std::uint8_t { kNormal, kLognormal, kCauchy };

// A value, and its derivative with respect to the probit of the level (NaN if not known).
struct Sloped {
  double value;
  double slope;
};

// The same, with the second derivative.
struct Bent {
  double value;
  double slope;
  double bend;
};

// What turns a level into the standard variable of a tail. Forecasts that agree on it share
// that costly step.
struct TailShape {
  TailFamily family = TailFamily::kNormal;
  double weight = 1;  // Probability outside all point masses.

  // The standard variable u for which `level` leaves weight * P(U > u) above.
  Sloped upper_variable(const Level& level) const;

  Sloped lower_variable(const Level& level) const {
    const Sloped mirrored = upper_variable(level.mirrored());
    return {-mirrored.value, mirrored.slope};
  }
};

// A member of a location-scale family; for the lognormal, of the logarithm. "Beyond" is above
// for an upper tail and below for a lower one.
struct Tail {
  TailFamily family = TailFamily::kNormal;
  bool upper = true;
  double location = 0;
  double scale = 0;         // Zero where there is no tail.
  double edge_density = 0;  // At the value where the tail starts.

  bool exists() const { return scale > 0; }
  Sloped value_at(Sloped variable) const;
  double beyond(double x) const;
  double log_beyond(double x) const;
  double density(double x) const;

  // The integral of beyond() over [from, to].
  double beyond_integral(double from, double to) const;

  // The same from x outwards, for the normal family alone, and several times as fast.
  double normal_integral_beyond(double x) const;

 private:
  double outward_variable(double x) const;
  double integral_beyond(double x) const;
};

// Fits tails, and remembers the standard quantiles of the last, since forecasts share their levels.
class TailFitter {
 public:
  struct Anchor {
    double value;
    double beyond;  // Probability beyond the value, given no point mass.
  };

  // Passes through both anchors. There is no tail if either is at probability 0 or 1.
  Tail through(TailFamily family, bool upper, Anchor outer, Anchor inner);

 private:
  struct Variables {
    TailFamily family = TailFamily::kNormal;
    double outer_beyond = kNaN;
    double inner_beyond = kNaN;
    double outer = 0;
    double inner = 0;
    double outer_density = 0;
  };

  Variables lower_;
  Variables upper_;
};

}  // namespace allocast

#endif
