#ifndef ALLOCAST_ALLOCATION_EVENNESS_H_
#define ALLOCAST_ALLOCATION_EVENNESS_H_

#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// Far below need every unit is used wherever it goes, and far above it none is. The expected loss
// is then nearly level, and the best plan is set by the forecasts' far tails.
//
// The even plan brings every target, with its stock, to one multiple of its expected need, as far
// as the limits allow. A band of `closeness` c keeps each holding between c and 1 / c times that
// plan's. An evened plan lies in the narrowest band whose cost in expected loss is within the
// tolerance. That cost is computed for the plan that is returned, so it holds whatever the search.
class Evenness {
 public:
  // The arguments outlive this object.
  Evenness(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
           Heartbeat& heartbeat);

  // `best` is the plan of least expected loss for `budget`. The result is the best in its band.
  std::vector<double> even_best(const std::vector<double>& best, double budget,
                                double tolerance) const;

  // For any plan that keeps the limits; the tolerance counts from its own loss. Targets that the
  // band does not hold keep their proportions. Such a plan may know more than the forecasts do. So
  // while supply is within a factor of 2.5 of the expected need, no band is narrower than
  // `closest`. That allowance is gone at a factor of 3.5.
  std::vector<double> even_given(const std::vector<double>& given, double budget, double tolerance,
                                 double closest) const;

  // Whether supply is under half or over twice the expected need, `best` leaves some target under
  // half or over twice its even share, and the tolerance would mend that.
  bool would_matter(const std::vector<double>& best, double budget, double tolerance) const;

 private:
  double factor_from_need(const std::vector<double>& plan) const;
  std::vector<double> even_plan(const std::vector<double>& plan) const;
  Terms band(const std::vector<double>& even, double closeness) const;
  double allowance(const std::vector<double>& plan, double budget, double tolerance) const;
  std::vector<double> best_in(const Terms& band, double budget) const;
  template <typename PlanIn>
  std::vector<double> narrow(const std::vector<double>& plan, double allowed, double closest,
                             const PlanIn& plan_in) const;

  const Terms& terms_;
  const Forecasts& forecasts_;
  const PlanRules& rules_;
  Heartbeat& heartbeat_;
  std::vector<double> need_;  // Expected; the medians stand in if some mean is infinite.
};

}  // namespace allocast

#endif
