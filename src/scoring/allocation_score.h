#ifndef ALLOCAST_SCORING_ALLOCATION_SCORE_H_
#define ALLOCAST_SCORING_ALLOCATION_SCORE_H_

#include <cstddef>
#include <vector>

#include "allocation/study.h"
#include "numeric/batch_function.h"

namespace allocast {

// Where scores are written, per problem and budget, with budgets varying fastest. Cells that
// have no score are left as they were.
struct ScoreOutput {
  double* score;
  double* raw;
  double* oracle;
  double* level = nullptr;  // Both null to skip.
  int* extrapolated = nullptr;

  ScoreOutput from(const std::size_t cell) const {
    if (level == nullptr) return {score + cell, raw + cell, oracle + cell};
    return {score + cell, raw + cell, oracle + cell, level + cell, extrapolated + cell};
  }
};

// `need` is per target.
Findings score_study(const Study& study, const double* need, const Budgets& budgets,
                     const Workers& workers, const ScoreOutput& output);

struct BudgetDensity {
  Range range;
  BatchFunction density;  // Need not integrate to 1.
  BatchFunction loss;     // The factor L at each budget.
  double tolerance;       // Relative.
};

// Per problem, the mean score under a density of budgets, and an estimate of its error. Both are
// NaN for all problems if the density has no mass.
Findings integrate_study(const Study& study, const double* need, const BudgetDensity& budgets,
                         const Workers& workers, double* score, double* error);

// Plans that were made elsewhere, laid out as in PlanOutput.
struct SubmittedPlans {
  const double* allocation;
  Budgets budgets;
  bool whole_units;
  bool against_oracle;
};

// Per target, as the plans; null to skip the losses, or all three.
struct TargetOutput {
  double* oracle_allocation;
  double* raw;
  double* oracle;
};

Findings score_plans(const StudyTerms& terms, const SubmittedPlans& plans, const double* need,
                     const Workers& workers, const ScoreOutput& output,
                     const TargetOutput& targets);

}  // namespace allocast

#endif
