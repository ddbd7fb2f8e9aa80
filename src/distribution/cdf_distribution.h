#ifndef ALLOCAST_DISTRIBUTION_CDF_DISTRIBUTION_H_
#define ALLOCAST_DISTRIBUTION_CDF_DISTRIBUTION_H_

#include <vector>

#include "distribution/distribution.h"
#include "numeric/monotone_inverse.h"

namespace allocast {

// A forecast known only by a user's cdf. It is never called below zero, where users' formulas
// often do not hold, so all probability below zero lies at zero. For one thread only.
class CdfDistribution final : public Distribution {
 public:
  explicit CdfDistribution(BatchFunction cdf);

  Sloped quantile(const Level& level) const override { return {quantiles({level}).front(), kNaN}; }
  double cdf(const double x) const override { return probabilities({x}).front(); }
  bool prefers_batches() const override { return true; }
  std::vector<double> quantiles(const std::vector<Level>& levels) const override;
  std::vector<double> log_survivals(const std::vector<double>& points) const override;

 private:
  std::vector<double> probabilities(const std::vector<double>& points) const;

  BatchFunction cdf_;
  mutable MonotoneInverse inverse_;
  mutable bool scanned_ = false;
};

}  // namespace allocast

#endif
