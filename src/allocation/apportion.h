#ifndef ALLOCAST_ALLOCATION_APPORTION_H_
#define ALLOCAST_ALLOCATION_APPORTION_H_

#include "allocation/study.h"

namespace allocast {

// Plans that need no forecast. Both are the solver on forecasts made for the purpose, so they keep
// to every limit. They ignore kappa, alpha and g, and are laid out as in PlanOutput.

// Each target is brought, with its stock, to a common multiple of its share, as far as the limits
// allow; what they cannot take stays unspent. A problem whose shares are all 0 is left as it was.
void share_budgets(const StudyTerms& terms, const double* shares, const Budgets& budgets,
                   bool whole_units, const Workers& workers, double* allocation);

// Rounds each amount of feasible plans up or down, the largest remainders up, to the nearest whole
// total that the budget allows, or to whole packs. A plan with a missing amount is left as it was.
void round_plans(const StudyTerms& terms, const double* fractional, const Budgets& budgets,
                 const Workers& workers, double* allocation);

}  // namespace allocast

#endif
