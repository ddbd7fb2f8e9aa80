#ifndef ALLOCAST_DISTRIBUTION_DISTRIBUTION_H_
#define ALLOCAST_DISTRIBUTION_DISTRIBUTION_H_

#include <array>
#include <cstdint>
#include <vector>

#include "distribution/level.h"
#include "distribution/tail.h"
#include "numeric/constants.h"

namespace allocast {

// A stretch of a quantile function, for levels from < p <= to. Unless it is curved, the quantile
// is a line in u there, so the search need not ask the forecast again while it stays inside.
struct Piece {
  enum class Axis : std::uint8_t {
    kLevel,      // u = p
    kLowerTail,  // u = TailShape::lower_variable()
    kUpperTail,  // u = TailShape::upper_variable()
    kCurved
  };

  // A piece that starts here holds level 0 too.
  static constexpr double kBeforeZero = -1;

  double from = kInfinity;
  double to = kInfinity;
  double origin = 0;  // The u at which the quantile is `base`.
  double base = 0;
  double slope = 0;
  std::uint32_t cursor = 0;  // Where the forecast found this piece; its next look starts there.
  Axis axis = Axis::kCurved;
  bool is_log = false;  // The line is the logarithm of the quantile.

  double at(const double u) const { return base + slope * (u - origin); }
  bool holds(const double p) const { return p > from && p <= to; }

  void set(const Axis new_axis, const double new_from, const double new_to,
           const double new_base = 0, const double new_slope = 0) {
    axis = new_axis;
    is_log = false;
    from = new_from;
    to = new_to;
    origin = new_axis == Axis::kLevel ? new_from : 0;
    base = new_base;
    slope = new_slope;
  }
};

struct Range {
  double low;
  double high;
};

// The levels that hubs ask for. At these, most forecasts know their quantiles without any work.
inline constexpr std::array kSketchLevels{0.01, 0.025, 0.05, 0.1, 0.15, 0.2,   0.25, 0.3,
                                          0.35, 0.4,   0.45, 0.5, 0.55, 0.6,   0.65, 0.7,
                                          0.75, 0.8,   0.85, 0.9, 0.95, 0.975, 0.99};
using Sketch = std::array<double, kSketchLevels.size()>;

// A forecast of one amount. Every score and the solver see forecasts through this interface only.
class Distribution {
 public:
  virtual ~Distribution() = default;

  // Left-continuous. Levels 0 and 1 give the lowest and highest possible values.
  virtual Sloped quantile(const Level& level) const = 0;
  virtual double cdf(double x) const = 0;
  virtual double log_survival(double x) const;
  virtual double survival(double x) const;

  // The integral of 1 - F over [from, to]: the expected need that this stretch of supply meets.
  // `to` may be infinite, and so may the result.
  virtual double survival_integral(double from, double to) const;

  // That integral from each of `points` upwards: the expected need that each leaves unmet.
  virtual std::vector<double> shortfalls(const std::vector<double>& points) const;

  // Sets `piece` to the one that holds the level `p`.
  virtual void locate(double p, Piece& piece) const;
  virtual TailShape tail_shape() const { return {}; }

  // Sets rough quantiles at kSketchLevels, to start a search from. False if there are none.
  virtual bool sketch(Sketch& /*quantiles*/) const { return false; }

  // The levels between which the forecaster, not an assumed tail or an edge rule, set the values.
  virtual Range stated_levels() const { return {-kInfinity, kInfinity}; }

  // True if each call is slow, so that callers should use the batched forms.
  virtual bool prefers_batches() const { return false; }
  virtual std::vector<double> quantiles(const std::vector<Level>& levels) const;
  virtual std::vector<double> log_survivals(const std::vector<double>& points) const;
};

}  // namespace allocast

#endif
