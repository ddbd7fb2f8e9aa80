#ifndef ALLOCAST_NUMERIC_BRACKET_H_
#define ALLOCAST_NUMERIC_BRACKET_H_

#include <algorithm>
#include <cmath>

#include "numeric/constants.h"

namespace allocast {

// Closes in on the place where a non-decreasing function, which may jump, reaches a goal.
// The caller evaluates the function, so many searches can advance in step and share one batched
// call; Boost's root finders own their loop and cannot.
class Bracket {
 public:
  struct Point {
    double at;
    double value;
  };

  // The bracket is closed once narrower than tolerance * max(unit, |at|).
  struct Resolution {
    double unit;
    double tolerance;
  };

  // Squares of positions stay finite up to here.
  static constexpr double kFarthest = 1e150;

  // Either end may be infinite.
  Bracket(const Point low, const Point high, const double goal, const Resolution resolution)
      : low_(low), high_(high), last_(low), before_last_(high), goal_(goal), size_(resolution) {}

  const Point& low() const { return low_; }
  const Point& high() const { return high_; }

  void raise_low(const Point point) { remember(low_ = point); }
  void lower_high(const Point point) { remember(high_ = point); }

  // Moves on to a larger goal, keeping the last two points for the first step.
  void aim_higher(const double goal, const Point high) {
    goal_ = goal;
    high_ = high;
    last_step_ = step_before_last_ = kInfinity;
  }

  bool closed() const {
    if (low_.at >= kFarthest || high_.at <= -kFarthest) return true;
    const double width = high_.at - low_.at;
    return width < kInfinity && width <= width_at(std::min(std::abs(low_.at), std::abs(high_.at)));
  }

  // The next place to try: a Newton step with `slope` at the last point, a secant step if that
  // is NaN, and a bisection unless the step stays inside and steps keep halving.
  double next(double slope = kNaN, const double bend = 0) {
    if (std::isnan(slope)) {
      slope = (last_.value - before_last_.value) / (last_.at - before_last_.at);
    } else {
      // Halley's correction for the second derivative, where it is small enough to trust.
      const double correction = 0.5 * bend * (goal_ - last_.value) / slope;
      if (std::abs(correction) < 0.5 * slope) slope += correction;
    }
    const double direction = last_.at == low_.at ? 1.0 : -1.0;
    // A step that is too short to tell apart is lengthened, so that it crosses and closes.
    const double step = std::max(std::abs((goal_ - last_.value) / slope), width_at(last_.at));
    double at = last_.at + direction * step;
    const bool usable = slope > 0 && slope < kInfinity && at > low_.at && at < high_.at;
    if (!usable || step > 0.5 * step_before_last_) at = middle();
    at = std::clamp(at, -kFarthest, kFarthest);
    step_before_last_ = last_step_;
    last_step_ = std::abs(at - last_.at);
    return at;
  }

 private:
  void remember(const Point point) {
    before_last_ = last_;
    last_ = point;
  }

  double width_at(const double at) const {
    return size_.tolerance * std::max(size_.unit, std::abs(at));
  }

  // Towards an infinite end the distance doubles, and later squares.
  double beyond(const double at) const {
    if (at < -size_.unit) return 0;
    return std::max(2 * std::max(at, 0.0) + size_.unit, at * at / (16 * size_.unit));
  }

  // Halves the number of digits of a wide bracket, and the width of a narrow one.
  double middle() const {
    if (std::isinf(high_.at)) return beyond(low_.at);
    if (std::isinf(low_.at)) return -beyond(-high_.at);
    const double nearest = std::max(size_.unit, std::min(std::abs(low_.at), std::abs(high_.at)));
    if (high_.at - low_.at < 8 * nearest) return low_.at + 0.5 * (high_.at - low_.at);
    const double digits = std::asinh(low_.at / size_.unit) + std::asinh(high_.at / size_.unit);
    return size_.unit * std::sinh(0.5 * digits);
  }

  Point low_;
  Point high_;
  Point last_;
  Point before_last_;
  double goal_;
  Resolution size_;
  double last_step_ = kInfinity;
  double step_before_last_ = kInfinity;
};

// Resolves a positive amount to neighbouring doubles, so that a jump is located exactly.
inline constexpr Bracket::Resolution kFullResolution{1e-40, kEpsilon};

// The smallest place in the bracket where `rising` reaches `goal`.
template <typename Function>
double first_reaching(const Function& rising, const double goal, const Bracket::Point low,
                      const Bracket::Point high, const Bracket::Resolution resolution) {
  Bracket bracket(low, high, goal, resolution);
  while (!bracket.closed()) {
    const double at = bracket.next();
    const double value = rising(at);
    value < goal ? bracket.raise_low({at, value}) : bracket.lower_high({at, value});
  }
  return bracket.high().at;
}

}  // namespace allocast

#endif
