#ifndef ALLOCAST_BLENDING_BLEND_H_
#define ALLOCAST_BLENDING_BLEND_H_

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "allocation/study.h"

namespace allocast {

// The members' plans for many problems. A seat is one member's place in one problem.
struct MemberPlans {
  StudyTerms terms;
  const int* n_budgets = nullptr;    // Per problem.
  std::vector<const double*> plans;  // Per problem: seat by seat, then budget by budget.
  const int* first_seat = nullptr;   // Per problem, and one more for the end.
  const int* member = nullptr;       // Per seat, counted from 0.
  const double* prior = nullptr;     // Per seat: its weight with no history. Above 0.

  Eigen::Index n_seats(const std::size_t problem) const {
    return first_seat[problem + 1] - first_seat[problem];
  }

  // A column per seat.
  Eigen::Map<const Eigen::MatrixXd> of(const std::size_t problem) const {
    const auto n_amounts = static_cast<Eigen::Index>(terms.size(problem)) * n_budgets[problem];
    return {plans[problem], n_amounts, n_seats(problem)};
  }

  // Each seat's prior times the exponential of its member's tilt. They need not total 1.
  Eigen::VectorXd masses(std::size_t problem, const Eigen::VectorXd& tilts) const;
};

// The weighted mean of one problem's plans, budget by budget.
Eigen::VectorXd blend_of(const MemberPlans& record, std::size_t problem,
                         const Eigen::VectorXd& tilts);

}  // namespace allocast

#endif
