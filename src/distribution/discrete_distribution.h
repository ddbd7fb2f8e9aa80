#ifndef ALLOCAST_DISTRIBUTION_DISCRETE_DISTRIBUTION_H_
#define ALLOCAST_DISTRIBUTION_DISCRETE_DISTRIBUTION_H_

#include <cstddef>
#include <vector>

#include "distribution/distribution.h"

namespace allocast {

// Finitely many possible values: samples, a pmf over numbers, a point forecast, a known outcome.
class DiscreteDistribution final : public Distribution {
 public:
  struct Atom {
    double value;
    double weight;
  };

  // Atoms come in any order. Their weights are not negative and have a positive sum.
  explicit DiscreteDistribution(std::vector<Atom> atoms);
  explicit DiscreteDistribution(const double value) : steps_{{value, 1}} {}

  Sloped quantile(const Level& level) const override;
  double cdf(double x) const override;
  double survival(const double x) const override { return 1 - cdf(x); }
  double survival_integral(double from, double to) const override;
  void locate(double p, Piece& piece) const override;
  Range stated_levels() const override { return {0, 1}; }

 private:
  std::size_t step_reaching(double p) const;

  std::vector<Atom> steps_;  // Distinct values in order, each with the cdf there as its weight.
};

}  // namespace allocast

#endif
