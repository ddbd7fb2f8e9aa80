#ifndef ALLOCAST_SCORING_SKILL_H_
#define ALLOCAST_SCORING_SKILL_H_

#include <cstddef>

#include "numeric/workers.h"

namespace allocast {

// A matrix of tasks by models, with NaN where a model was not scored.
struct SeasonScores {
  const double* values;
  const int* round;  // Per task, counted from 0.
  std::size_t n_tasks;
  std::size_t n_models;
};

// A matrix of draws by rounds: how often each draw takes each round.
struct RoundDraws {
  const double* counts;
  std::size_t n_draws;
  std::size_t n_rounds;
};

struct SkillRule {
  std::size_t reference;
  // A pair with no task in common is compared through the reference, or else passed over.
  bool through_reference;
};

// Writes a matrix of draws by models: the log of the geometric mean of each model's ratios to all
// models, over the reference's. No ratio is above a million, and two totals of 0 are equal. Pairs
// are taken one at a time, so memory grows with the draws times the models.
void log_skills(const SeasonScores& scores, const RoundDraws& draws, const SkillRule& rule,
                Heartbeat& heartbeat, double* out);

}  // namespace allocast

#endif
