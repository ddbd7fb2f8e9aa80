#ifndef ALLOCAST_NUMERIC_MONOTONE_INVERSE_H_
#define ALLOCAST_NUMERIC_MONOTONE_INVERSE_H_

#include <stdexcept>
#include <vector>

#include "numeric/batch_function.h"
#include "numeric/bracket.h"

namespace allocast {

// Thrown when a function that must not fall does so, near `at`.
struct NotMonotone : std::runtime_error {
  explicit NotMonotone(const double where) : std::runtime_error("not monotone"), at(where) {}
  double at;
};

// Inverts a non-decreasing function that is costly to call. It remembers where earlier searches
// ended, so later ones start from narrow brackets.
class MonotoneInverse {
 public:
  struct Goal {
    double value;
    double noise;  // The function cannot tell values this close apart.
  };

  // Falls of up to `slack` are taken for rounding.
  MonotoneInverse(BatchFunction rising, double slack);

  // Evaluates the function at `points`. The domain is the range of all points scanned.
  void scan(std::vector<double> points);

  const Bracket::Point& last() const { return known_.back(); }

  // For each goal, the first point of the domain that reaches it, or else the domain's end.
  std::vector<double> solve(const std::vector<Goal>& goals);

 private:
  void remember(const std::vector<Bracket::Point>& points);
  bool falls(const Bracket::Point& from, const Bracket::Point& to) const;

  BatchFunction rising_;
  double slack_;
  std::vector<Bracket::Point> known_;
};

}  // namespace allocast

#endif
