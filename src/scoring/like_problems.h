#ifndef ALLOCAST_SCORING_LIKE_PROBLEMS_H_
#define ALLOCAST_SCORING_LIKE_PROBLEMS_H_

#include <cstddef>
#include <vector>

#include "allocation/study.h"

namespace allocast {

// Some of a study's problems, by their places in it.
using Problems = std::vector<std::size_t>;

// The problems that have targets, in batches with the same terms, need and budgets. One oracle
// serves a whole batch, as it does all models' plans for one task. `need` is per target.
std::vector<Problems> batches_of_like_problems(const StudyTerms& terms, const double* need,
                                               const Budgets& budgets);

}  // namespace allocast

#endif
