#ifndef ALLOCAST_ALLOCATION_QUANTILE_DEMAND_H_
#define ALLOCAST_ALLOCATION_QUANTILE_DEMAND_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "allocation/price.h"
#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// The demand of the targets that simply take a quantile of a compiled forecast. The search spends
// most of its time here.
//
// Each target keeps the piece of its quantile function that was last used. On it, the amount is a
// line in one of a few variables that many targets share, so the loop over targets needs no
// special function, but for the exponential of a lognormal tail.
class QuantileDemand {
 public:
  // The arguments outlive this object, except `targets`.
  QuantileDemand(const Terms& terms, const Forecasts& forecasts,
                 const std::vector<double>& thresholds, std::vector<std::size_t> targets);

  // Writes these targets' amounts into `plan`. Returns their cost, with its derivatives against
  // the probit of the price's position.
  Bent evaluate(const Price& price, double* plan, Heartbeat& heartbeat);

 private:
  struct Slot {
    Piece piece;
    double w;
    double lower;
    double upper;
    double stock;  // Already taken off the piece, unless that is a logarithm.
    const Distribution* forecast;
    std::uint32_t target;
    std::uint32_t tails;     // Its lower tail's variable; the upper tail's is the next.
    std::uint32_t variable;  // The one that its piece is a line in.
  };

  struct TailVariable {
    TailTracker tracker;
    bool in_use;
  };

  // Consecutive slots that share one level, and their tails.
  struct Cohort {
    double threshold;
    double alpha;
    std::size_t first_slot;
    std::size_t end_slot;
    std::size_t first_tail;
    std::size_t end_tail;
    Range settled{0, 0};  // The levels at which every slot keeps its piece.
    bool has_tails = false;
    bool has_logs = false;
    bool has_curves = false;
  };

  void relocate(Cohort& cohort, double p);
  void update_tails(const Cohort& cohort, const Price& price, const PricedProbability& probability);
  void update_curves(const Cohort& cohort, const Price& price, const PricedProbability& probability,
                     Bent& cost, Heartbeat& heartbeat);
  template <bool kWithLogs>
  Bent follow_lines(double* plan) const;

  std::vector<Slot> slots_;
  std::vector<Cohort> cohorts_;
  std::vector<TailVariable> tails_;  // A pair for each shape of tail in each cohort.
  // Those of `tails_`, then each cohort's level, with derivatives against the probit of the price's
  // position. They are NaN in a cohort that gets only its floors.
  std::vector<Bent> variables_;
};

}  // namespace allocast

#endif
