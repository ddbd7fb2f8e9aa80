#ifndef ALLOCAST_ALLOCATION_CONCAVE_DEMAND_H_
#define ALLOCAST_ALLOCATION_CONCAVE_DEMAND_H_

#include <cstddef>
#include <deque>
#include <vector>

#include "allocation/price.h"
#include "allocation/problem.h"
#include "numeric/bracket.h"
#include "numeric/chebyshev_table.h"
#include "numeric/workers.h"

namespace allocast {

// The demand of the targets that have a compiled forecast and a smooth, concave g.
//
// A table stands in for the user's g', so prices can come one at a time, and each target's search
// starts from its last answer. Its benefit is a product of two falling factors, and needs no check.
class ConcaveDemand {
 public:
  // Takes those of `targets` that it can, and leaves the others there. The other arguments outlive
  // this object.
  ConcaveDemand(const Terms& terms, const Forecasts& forecasts, double largest_budget,
                Targets& targets);

  // Writes these targets' amounts into `plan`. Returns their cost, with its derivatives against the
  // probit of the price's position.
  Bent evaluate(const Price& price, double* plan, Heartbeat& heartbeat);

 private:
  // Its points are holdings, with minus the log of the benefit there.
  struct Slot {
    std::size_t target;
    const Distribution* forecast;
    const ChebyshevTable* log_slope;
    double log_worth;  // Of kappa / w.
    double alpha;
    double end;  // The holding at a price of 0.
    Bracket::Point first{};
    Bracket::Point last{};  // Just before the end, where the benefit may jump to 0.
    Bracket::Point latest{};
    Bracket::Point guess{};
    double slope = kNaN;               // At the latest point, by a parabola through the last three,
    double bend = 0;                   // with its second derivative.
    Bracket::Point chord{kNaN, kNaN};  // The middle of the last two, and the slope between them.
    Range jump{kNaN, kNaN};            // The values that the last point mass found spans,
    double jump_at = kNaN;             // and its place.

    Bracket::Point point_at(double holding) const;
    double guess_for(double goal) const;
    void move_to(Bracket::Point next);
    Bent holding_at(double goal);
  };

  void add(std::size_t target, const Distribution& forecast, Range holdings);

  const Terms& terms_;
  std::deque<ChebyshevTable> tables_;
  std::vector<Slot> slots_;
};

}  // namespace allocast

#endif
