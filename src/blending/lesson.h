#ifndef ALLOCAST_BLENDING_LESSON_H_
#define ALLOCAST_BLENDING_LESSON_H_

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "allocation/outcome.h"
#include "blending/blend.h"

namespace allocast {

// One past problem, on the targets whose need is known: what any blend of its plans lost.
class Lesson {
 public:
  // `need` has a value for each of the problem's targets, and at least two are known.
  Lesson(const MemberPlans& record, std::size_t problem, const double* need, Heartbeat& heartbeat);
  Lesson(const Lesson&) = delete;
  Lesson& operator=(const Lesson&) = delete;
  Lesson(Lesson&&) = delete;
  Lesson& operator=(Lesson&&) = delete;
  ~Lesson() = default;

  // The mean score over budgets under `weights`, which total 1. `slopes` gets how fast it rises as
  // the blend moves towards each seat's plan.
  double score(const Eigen::VectorXd& weights, Eigen::VectorXd& slopes) const;

  double oracle_loss() const { return oracle_loss_; }
  std::size_t problem() const { return problem_; }
  std::size_t work() const { return static_cast<std::size_t>(plans_.size()); }

 private:
  Eigen::MatrixXd plans_of_known(const MemberPlans& record) const;
  double solve_oracle(Heartbeat& heartbeat) const;
  Eigen::VectorXd marginal_losses(const Eigen::VectorXd& blend) const;

  std::size_t problem_;
  Eigen::Index n_budgets_;
  Targets known_;
  Terms terms_;
  std::vector<double> need_;
  Outcome outcome_;
  Eigen::MatrixXd own_plans_;  // Empty if every need is known.
  Eigen::Map<const Eigen::MatrixXd> plans_;
  double oracle_loss_;  // The mean over budgets; NaN if there is no oracle.
};

}  // namespace allocast

#endif
