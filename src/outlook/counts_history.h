#ifndef ALLOCAST_OUTLOOK_COUNTS_HISTORY_H_
#define ALLOCAST_OUTLOOK_COUNTS_HISTORY_H_

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "outlook/outlook.h"

namespace allocast {

// Places by periods, the earliest first. Each step of a fit is taken for a whole period at once,
// which makes it vector instructions.
using Panel = Eigen::ArrayXXf;
using PerPlace = Eigen::ArrayXf;

// Sums for a line through 0.
struct Regression {
  float xx = 0;
  float xy = 0;
  float yy = 0;
  float n = 0;

  void add(const float x, const float y) { *this = {xx + x * x, xy + x * y, yy + y * y, n + 1}; }

  // The slope, up to 1, if it lies `evidence` standard errors above 0; and otherwise 0.
  float proven_slope(const float evidence) const {
    if (xy <= 0 || xx <= 0 || yy <= 0) return 0;
    const float explained = std::min((xy / xx) * (xy / yy), 0.999F);
    return explained * (n - 1) > evidence * evidence * (1 - explained) ? std::min(xy / xx, 1.0F)
                                                                       : 0;
  }
};

// Counts as the fit takes them: in units of `scale`, so that their squares fit a float.
struct History {
  // Added to a divisor that may be 0.
  static constexpr float kTiny = 1e-12F;

  explicit History(const Counts& given);

  Eigen::Index n_places() const { return counts.rows(); }
  Eigen::Index n_periods() const { return counts.cols(); }

  // What is left of a weight after one period.
  float kept(const float half_life) const { return std::exp2(-days / half_life); }

  // A weight for each count: 1 in the latest period, and halved for each `half_life` before that.
  Panel recency(float half_life) const;

  Panel counts;  // 0 where unknown.
  Panel roots;   // Their square roots.
  Panel known;   // 1 or 0.
  float days;
  float scale = 1;
  float unit = 1;  // One patient, or the least amount that these counts tell from none.
  bool is_whole = true;
};

}  // namespace allocast

#endif
