#include "allocation/search.h"

#include <algorithm>
#include <cmath>

namespace allocast {
namespace {

Bracket::Point point_of(const Trial& trial) { return {trial.price.position.z, trial.cost}; }

}  // namespace

Search::Search(const Trial& open, const Trial& close, const double budget,
               const Tolerances tolerances)
    : close_(close),
      low_(&open),
      high_(&close),
      budget_(budget),
      tolerances_(tolerances),
      bracket_(point_of(open), point_of(close), budget, {1, tolerances.width}) {}

void Search::aim_higher(const double budget) {
  if (budget == budget_ && done()) return;
  budget_ = budget;
  found_ = nullptr;
  if (high_->cost <= budget) {
    low_ = high_;
    high_ = &close_;
    bracket_.raise_low(point_of(*low_));
    slope_ = low_->slope;
    bend_ = low_->bend;
  }
  bracket_.aim_higher(budget, point_of(*high_));
}

Trial& Search::propose(const double guess) {
  Trial* trial = trials_.data();
  while (trial == low_ || trial == high_) ++trial;
  const bool inside =
      guess > bracket_.low().at && guess < std::min(bracket_.high().at, Bracket::kFarthest);
  trial->price = {close_.price.top, close_.price.bottom,
                  Level::from_probit(inside ? guess : bracket_.next(slope_, bend_))};
  return *trial;
}

void Search::accept(const Trial& trial) {
  slope_ = trial.slope;
  bend_ = trial.bend;
  const bool spends = std::abs(trial.cost - budget_) <= tolerances_.cost * budget_;
  // Where many prices give one plan, the search goes on to the lowest: the worth of one more unit.
  if (spends && trial.slope != 0) found_ = &trial;
  if (spends || trial.cost < budget_) {
    low_ = &trial;
    bracket_.raise_low(point_of(trial));
  } else {
    high_ = &trial;
    bracket_.lower_high(point_of(trial));
  }
}

}  // namespace allocast
