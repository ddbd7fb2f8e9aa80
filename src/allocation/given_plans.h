#ifndef ALLOCAST_ALLOCATION_GIVEN_PLANS_H_
#define ALLOCAST_ALLOCATION_GIVEN_PLANS_H_

#include "allocation/study.h"

namespace allocast {

// Plans that were made in any way, laid out as in PlanOutput, seen through a study's forecasts.
// What belongs to a problem with an unusable forecast, or to a missing amount, is left as it was.

// Evens them in place, by Evenness::even_given() with the study's tolerance.
Findings even_plans(const Study& study, const Budgets& budgets, double closest,
                    const Workers& workers, double* allocation);

struct Prospects {
  double* expected_need;  // These three are per target.
  double* need_low;       // The ends of the central 90% interval.
  double* need_high;
  double* expected_unmet;  // These two are laid out as the plans.
  double* risk;            // The chance that need exceeds stock and allocation.
};

Findings explain_plans(const Study& study, const Budgets& budgets, const double* allocation,
                       const Workers& workers, const Prospects& output);

// The same for one job, whose forecasts may have gaps. `allocation` is the whole study's.
void explain_job(const Job& job, std::size_t n_budgets, const double* allocation,
                 const Prospects& output);

}  // namespace allocast

#endif
