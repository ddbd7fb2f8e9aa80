#ifndef ALLOCAST_ALLOCATION_SEARCH_H_
#define ALLOCAST_ALLOCATION_SEARCH_H_

#include <array>
#include <vector>

#include "allocation/demand.h"
#include "numeric/bracket.h"

namespace allocast {

// One step of a search, kept on request.
struct Iterate {
  double lambda;
  double lambda_low;
  double lambda_high;
  std::vector<double> plan;
};

// The bracketed search for the price at which demand costs one budget. The caller evaluates each
// trial, so it can advance many searches together.
class Search {
 public:
  struct Tolerances {
    double cost;   // Relative.
    double width;  // Of the bracket on the probit.
  };

  // `open` and `close` are the two ends of a stretch of prices, and outlive the search.
  // open.cost <= budget < close.cost.
  Search(const Trial& open, const Trial& close, double budget, Tolerances tolerances);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  Search(Search&&) = delete;
  Search& operator=(Search&&) = delete;
  ~Search() = default;

  // Goes on to a larger budget, from where the last search ended. The same budget keeps its answer.
  void aim_higher(double budget);

  bool done() const { return found_ != nullptr || bracket_.closed(); }
  // At the probit `guess` if that lies inside the bracket.
  Trial& propose(double guess = kNaN);
  void accept(const Trial& trial);

  // The trial that spends the budget; null if the cost jumps past it between low() and high().
  const Trial* found() const { return found_; }
  const Trial& low() const { return *low_; }
  const Trial& high() const { return *high_; }

 private:
  const Trial& close_;
  const Trial* low_;
  const Trial* high_;
  const Trial* found_ = nullptr;
  std::array<Trial, 3> trials_;  // Two ends and a proposal.
  double budget_;
  double slope_ = kNaN;
  double bend_ = 0;
  Tolerances tolerances_;
  Bracket bracket_;
};

}  // namespace allocast

#endif
