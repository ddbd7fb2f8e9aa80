#ifndef ALLOCAST_BLENDING_LEARNER_H_
#define ALLOCAST_BLENDING_LEARNER_H_

#include <Eigen/Core>
#include <vector>

#include "blending/blend.h"
#include "numeric/workers.h"

namespace allocast {

// What is known, on one day, of how the problems turned out.
struct Feedback {
  const double* need;  // Per target; NaN where it is not known.
  const int* age;      // Per problem, in rounds before this one; 0 for a problem that is not used.
};

// The members' tilts, as MemberPlans::masses() takes them, that would have lost least on the
// feedback, less a penalty for leaving the prior. The search starts from `tilts`.
Eigen::VectorXd learn_tilts(const MemberPlans& record, const Feedback& feedback,
                            Eigen::VectorXd tilts, Heartbeat& heartbeat);

}  // namespace allocast

#endif
