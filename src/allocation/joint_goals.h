#ifndef ALLOCAST_ALLOCATION_JOINT_GOALS_H_
#define ALLOCAST_ALLOCATION_JOINT_GOALS_H_

#include <vector>

#include "allocation/study.h"

namespace allocast {

// Per problem and chance: the smallest budget whose plan leaves no target short with that chance,
// and the chance that it reaches. If none does, an infinite budget and the most that is reached.
//
// Any two targets' needs have a Gaussian copula with this `correlation`, from 0 to 1. If it is NaN,
// forecasts are samples whose draws belong together by id, and have the same ids.
Findings budgets_for_chances(const Study& study, const std::vector<double>& chances,
                             double correlation, const Workers& workers, double* budgets,
                             double* reached);

}  // namespace allocast

#endif
