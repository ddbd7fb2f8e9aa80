#ifndef ALLOCAST_ALLOCATION_DEMAND_H_
#define ALLOCAST_ALLOCATION_DEMAND_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "allocation/concave_demand.h"
#include "allocation/price.h"
#include "allocation/problem.h"
#include "allocation/quantile_demand.h"
#include "numeric/monotone_inverse.h"
#include "numeric/workers.h"

namespace allocast {

// The plan that is best at one price.
struct Trial {
  Price price{};
  std::vector<double> plan;
  double cost = 0;
  double slope = 0;  // Of the cost, against the probit of the price's position; NaN if not known.
  double bend = 0;   // The second derivative, as far as it is known.
};

// What each target would take at a given price. This is all that the solver knows of forecasts
// and of g.
class Demand {
 public:
  // No budget will exceed `largest_budget`.
  Demand(const Terms& terms, const Forecasts& forecasts, const std::vector<double>& thresholds,
         double largest_budget, Heartbeat& heartbeat);

  // True if some target calls a user's function, so that prices should come many at a time.
  bool prefers_batches() const { return !called_.empty() || !curved_.empty(); }

  // Fills in each trial from its price.
  void evaluate(Trial& trial);
  void evaluate(const std::vector<Trial*>& trials);

 private:
  // A target with a curved g, and the inverse of minus the log of its marginal benefit.
  struct Curved {
    std::size_t target;
    double floor;  // The smallest holding at which the benefit was evaluated.
    MonotoneInverse inverse;
  };

  void add_curved(std::size_t target, double largest_budget);
  void evaluate_compiled(Trial& trial);
  void evaluate_called(std::size_t target, const std::vector<Trial*>& trials) const;
  void evaluate_curved(Curved& curved, const std::vector<Trial*>& trials) const;
  void add_amount(std::size_t target, double amount, Trial& trial) const;

  const Terms& terms_;
  const Forecasts& forecasts_;
  const std::vector<double>& thresholds_;
  Heartbeat& heartbeat_;
  QuantileDemand compiled_;
  std::optional<ConcaveDemand> concave_;
  std::vector<std::size_t> called_;
  std::vector<Curved> curved_;
};

}  // namespace allocast

#endif
