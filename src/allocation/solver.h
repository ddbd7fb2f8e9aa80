#ifndef ALLOCAST_ALLOCATION_SOLVER_H_
#define ALLOCAST_ALLOCATION_SOLVER_H_

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "allocation/demand.h"
#include "allocation/problem.h"
#include "allocation/search.h"
#include "numeric/workers.h"

namespace allocast {

// The references last until the sink returns.
struct Solution {
  const std::vector<double>& plan;
  double lambda;
  double level;       // NaN unless all targets share one.
  bool binding;       // False if the plan would be the same with a larger budget.
  bool interpolated;  // True if an edge rule, not a price alone, set the plan.
  bool held;  // True if groups' limits keep some targets from the price that the rest share.
  const std::vector<Iterate>& iterates;
  // With packs: how far the expected loss may lie above the least, and the plan that splits them.
  double gap = 0;
  const std::vector<double>* divisible = nullptr;
};

// The one solver: the plan of least expected loss for each of many budgets. It ignores groups;
// solve_problem() turns their limits into limits on targets.
class Solver {
 public:
  using Sink = std::function<void(std::size_t, const Solution&)>;

  // The arguments outlive the solver. If the limits in `terms` were narrowed to hold targets to
  // their groups' limits, `unheld` has the terms as they were.
  Solver(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
         double largest_budget, Heartbeat& heartbeat, const Terms* unheld = nullptr);

  // No budget is below the one before, or below the cost of the floors. `sink` gets each
  // one's place in `budgets`, in order.
  void solve(const std::vector<double>& budgets, const Sink& sink);

 private:
  struct Progress;

  std::size_t stretches() const { return prices_.size() - 1; }
  void evaluate(std::size_t stretch, double z, Trial& trial);
  void evaluate_cutoff();
  std::size_t stretch_for(double budget, std::size_t first, Trial& earlier, Trial& close);
  void solve_stretch(Progress& progress, std::size_t stretch, const Trial& earlier,
                     const Trial& close);
  void search_in_turn(Progress& progress, std::size_t end, const Trial& open, const Trial& close);
  void search_together(Progress& progress, std::size_t end, const Trial& open, const Trial& close);
  Search::Tolerances tolerances() const;
  std::vector<double> unheld_plan(const Trial& trial);

  void report_search(Progress& progress, const Search& search);
  void report_between(Progress& progress, const Trial& low, const Trial& high, const Price& price);
  void report_surplus(Progress& progress);
  void report(Progress& progress, const std::vector<double>& plan, const Price& price, bool binding,
              bool interpolated);

  const Terms& terms_;
  const Terms* unheld_;
  const Forecasts& forecasts_;
  PlanRules rules_;
  double largest_budget_;
  Heartbeat& heartbeat_;
  std::vector<double> thresholds_;
  Demand demand_;
  std::optional<Demand> unheld_demand_;  // Made when an edge rule first needs it.
  std::vector<double> prices_;           // The distinct thresholds, falling, then 0.
  bool share_level_;
  Trial floor_;          // Each target at its lower limit.
  Trial cutoff_;         // At `min_level`.
  Trial unconstrained_;  // At a price of 0.
  std::vector<double> plan_;
};

}  // namespace allocast

#endif
