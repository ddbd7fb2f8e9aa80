#ifndef ALLOCAST_SCORING_SKILL_EVIDENCE_H_
#define ALLOCAST_SCORING_SKILL_EVIDENCE_H_

#include <cstddef>
#include <vector>

#include "numeric/workers.h"

namespace allocast {

struct SkillErrors {
  const double* log_skill;  // Per model.
  const double* errors;     // A matrix of draws by models: the draw's log skill less the model's.
  std::size_t n_draws;
  std::size_t n_models;
};

// The evidence that a model is not the best. Each figure is a statistic over the value that luck
// stays under in 95% of draws, so 1 is the threshold if the draws are as wide as they should be.
struct Evidence {
  // Hsu's comparison with the best: how far the model trails the rival that it trails most surely.
  double alone;
  // Hansen, Lunde and Nason's model confidence set: the root of the sum of all squared gaps within
  // the field of this model and those with less evidence `alone`.
  double in_field;
};

std::vector<Evidence> evidence_against(const SkillErrors& skills, Heartbeat& heartbeat);

}  // namespace allocast

#endif
