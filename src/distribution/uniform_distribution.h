#ifndef ALLOCAST_DISTRIBUTION_UNIFORM_DISTRIBUTION_H_
#define ALLOCAST_DISTRIBUTION_UNIFORM_DISTRIBUTION_H_

#include <algorithm>

#include "distribution/distribution.h"

namespace allocast {

// Even between `from` and a larger `to`.
class UniformDistribution final : public Distribution {
 public:
  UniformDistribution(const double from, const double to) : from_(from), width_(to - from) {}

  Sloped quantile(const Level& level) const override {
    return {from_ + level.p * width_, level.rate * width_};
  }
  double cdf(const double x) const override { return std::clamp((x - from_) / width_, 0.0, 1.0); }
  double survival(const double x) const override { return 1 - cdf(x); }

  double survival_integral(const double from, const double to) const override {
    const double start = std::clamp(from, from_, from_ + width_);
    const double end = std::clamp(to, from_, from_ + width_);
    const double certain = std::max(0.0, std::min(to, from_) - from);
    return certain + (end - start) * (1 - cdf(0.5 * (start + end)));
  }

  void locate(const double /*p*/, Piece& piece) const override {
    piece.set(Piece::Axis::kLevel, Piece::kBeforeZero, 1, from_, width_);
    piece.origin = 0;
  }

 private:
  double from_;
  double width_;
};

}  // namespace allocast

#endif
