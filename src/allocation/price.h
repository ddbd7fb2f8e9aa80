#ifndef ALLOCAST_ALLOCATION_PRICE_H_
#define ALLOCAST_ALLOCATION_PRICE_H_

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "allocation/problem.h"
#include "distribution/level.h"
#include "distribution/tail.h"

namespace allocast {

// A target's level at some price, and its probit's derivative with respect to the price's.
struct PricedLevel {
  Level level;
  double gearing;
};

// The same level without its probit, which costs far more than the rest.
struct PricedProbability {
  double p;
  double s;
  double
      span;  // The derivative of p with respect to the p of the price's position; NaN if not known.
};

// The multiplier lambda, as a position between two prices.
//
// A target starts to receive once lambda falls below its threshold, kappa * alpha / w, and its
// level is alpha * (1 - lambda / threshold). A double cannot hold lambda close enough to a
// threshold, or to 0, to tell far-tail plans apart. So the search moves between neighbouring
// thresholds, on the probit of the share of the way from `top` down to `bottom`.
struct Price {
  double top;  // Infinite when some g has no threshold; lambda is then the odds s / p.
  double bottom;
  Level position;

  double lambda() const;
  double log_lambda() const;

  // Empty if the target gets only its floor.
  std::optional<PricedProbability> probability_for(double threshold, double alpha) const;

  // For a target that gets more than its floor.
  PricedLevel level_for(double threshold, double alpha, const PricedProbability& probability) const;
};

// Inline, since with unequal costs it is called for every target at every trial.
inline std::optional<PricedProbability> Price::probability_for(const double threshold,
                                                               const double alpha) const {
  if (threshold <= bottom) return std::nullopt;
  if (std::isinf(top)) {
    const double log_ratio = log_lambda() - std::log(threshold);
    if (log_ratio >= 0) return std::nullopt;
    const double p = -alpha * std::expm1(log_ratio);
    return PricedProbability{p, 1 - p, kNaN};
  }
  if (threshold == top && alpha == 1 && bottom == 0)
    return PricedProbability{position.p, position.s, 1};
  const double span = alpha * ((top - bottom) / threshold);
  const double p = alpha * ((threshold - top) / threshold) + span * position.p;
  const double s = (1 - alpha) + alpha * (bottom / threshold) + span * position.s;
  if (p <= 0 && threshold < top) return std::nullopt;
  return PricedProbability{std::min(p, alpha), s, span};
}

// Follows the standard variable of one tail through a search, for targets that share a level. The
// last steps to a budget are tiny, and a Taylor series then gives the same digits as a new inverse
// normal.
class TailTracker {
 public:
  TailTracker(const TailShape shape, const bool upper) : shape_(shape), upper_(upper) {}

  // With its derivatives against the probit of the price's position.
  Bent at(const Price& price, const double threshold, const double alpha,
          const PricedProbability& probability) {
    if (!(std::abs(price.position.z - z_) < reach_ && price.top == top_ &&
          price.bottom == bottom_)) {
      move_to(price, threshold, alpha, probability);
      return known_;
    }
    const double step = price.position.z - z_;
    return {known_.value + step * (known_.slope + 0.5 * step * known_.bend),
            known_.slope + step * known_.bend, known_.bend};
  }

 private:
  void move_to(const Price& price, double threshold, double alpha,
               const PricedProbability& probability);

  TailShape shape_;
  bool upper_;
  double top_ = kNaN;
  double bottom_ = kNaN;
  double z_ = kNaN;
  double reach_ = 0;  // The longest step from `z_` that the series may take.
  Bent known_{};
};

// Each target's threshold. Those that differ only by rounding are made equal, so that they tie.
std::vector<double> thresholds_of(const Terms& terms);

}  // namespace allocast

#endif
