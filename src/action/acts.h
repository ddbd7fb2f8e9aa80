#ifndef ALLOCAST_ACTION_ACTS_H_
#define ALLOCAST_ACTION_ACTS_H_

#include <cstddef>
#include <vector>

#include "numeric/workers.h"

namespace allocast {

// Problems in which each place acts or not. Their places lie end to end.
struct ActionProblems {
  std::size_t n_problems;
  const int* first_place;  // Per problem, and one more for the end.
  const double* chance;    // Per place, as are the next three.
  const double* loss;
  const double* threshold;
  const double* median;        // Only decides between places that gain alike from acting.
  std::vector<double> ratios;  // The cost of acting, over the loss.
  std::size_t most;            // How many places of a problem can act.

  std::size_t n_places() const { return static_cast<std::size_t>(first_place[n_problems]); }
};

// Writes 0 or 1 for each problem, then ratio, then place. The places whose chance exceeds the ratio
// act, by falling loss * (chance - ratio). Of those that tie, the one whose median lies furthest
// above its threshold comes first.
void choose_acts(const ActionProblems& problems, Heartbeat& heartbeat, int* acts);

struct ActionScores {
  double*
      score;  // Per problem and then ratio, as are the next four: the expense less the oracle's.
  double* oracle;
  int* hits;
  int* misses;
  int* false_alarms;
  int* event;     // Per place: whether its need was above its threshold.
  double* acted;  // Per place: the share of the ratios at which it acted.
};

void score_acts(const ActionProblems& problems, const double* need, Heartbeat& heartbeat,
                const ActionScores& output);

}  // namespace allocast

#endif
