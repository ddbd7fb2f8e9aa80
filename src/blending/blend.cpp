#include "blending/blend.h"

#include <cmath>

namespace allocast {

Eigen::VectorXd MemberPlans::masses(const std::size_t problem, const Eigen::VectorXd& tilts) const {
  Eigen::VectorXd mass(n_seats(problem));
  for (Eigen::Index i = 0; i < mass.size(); ++i) {
    const Eigen::Index seat = first_seat[problem] + i;
    mass(i) = prior[seat] * std::exp(tilts(member[seat]));
  }
  return mass;
}

Eigen::VectorXd blend_of(const MemberPlans& record, const std::size_t problem,
                         const Eigen::VectorXd& tilts) {
  const Eigen::VectorXd mass = record.masses(problem, tilts);
  const auto plans = record.of(problem);
  const Eigen::VectorXd mean = plans * (mass / mass.sum());
  // Rounding must not take the mean past a limit that every member keeps.
  return mean.cwiseMax(plans.rowwise().minCoeff()).cwiseMin(plans.rowwise().maxCoeff());
}

}  // namespace allocast
