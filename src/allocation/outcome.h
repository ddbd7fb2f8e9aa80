#ifndef ALLOCAST_ALLOCATION_OUTCOME_H_
#define ALLOCAST_ALLOCATION_OUTCOME_H_

#include <cstddef>
#include <vector>

#include "allocation/planner.h"
#include "allocation/problem.h"

namespace allocast {

// The need that was observed: what any plan lost, and what the oracle would have planned.
class Outcome {
 public:
  // `need` has one value per target, none negative. The arguments outlive the outcome.
  Outcome(const Terms& terms, const double* need);

  double loss(const double* plan) const;
  // Of plans that lie end to end. A g is then called once for all, which saves most of its time.
  std::vector<double> losses(const std::vector<double>& plans) const;
  void losses_by_target(const double* plan, double* losses) const;

  // A plan's loss less that of the oracle's solution at `budget`. It is 0 where they differ only by
  // rounding, and negative if the plan truly beats the oracle.
  double score(double loss, double oracle_loss, const Solution& oracle, double budget) const;

  // The budget that would meet all need, were there no limits.
  double cost_of_need() const;

  // The oracle is the solver, on forecasts that are certain and right.
  void solve_oracle(const std::vector<double>& budgets, bool whole_units, Heartbeat& heartbeat,
                    const Solver::Sink& sink) const;

 private:
  std::vector<double> through_g(std::vector<double> values) const;
  void losses_through_g(const double* g_of_plan, double* losses) const;
  std::vector<double> held_after(const double* plan) const;
  double gain_from_slack(const Solution& oracle, double budget) const;

  const Terms& terms_;
  const double* need_;
  std::vector<double> beyond_stock_;  // The need less the stock.
  std::vector<double> g_of_need_;
  std::vector<double> over_cost_;
  std::vector<double> under_cost_;
  double magnitude_ = 0;
};

}  // namespace allocast

#endif
