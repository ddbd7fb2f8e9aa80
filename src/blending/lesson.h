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

  // Makes score() several times faster near these `weights`, which are all above 0. It changes no
  // answer but for rounding.
  void focus_on(const Eigen::VectorXd& weights);

  double oracle_loss() const { return oracle_loss_; }
  std::size_t problem() const { return problem_; }
  std::size_t work() const { return static_cast<std::size_t>(plans_.size()); }

 private:
  // Near one blend, most amounts stay on one side of their need, where the loss is linear in the
  // weights. Those are summed once, and only the rows that could cross are kept.
  struct Focus {
    Eigen::VectorXd weights;  // Empty if there is no focus.
    Eigen::VectorXd settled;  // Per seat, the loss that its plan brings on the other rows.
    Eigen::MatrixXd gaps;     // By row that could cross and by seat, the amount less the need.
    std::vector<std::size_t> targets;  // Per such row.
  };

  double marginal_loss(std::size_t target, double gap) const;
  bool is_in_focus(const Eigen::VectorXd& weights) const;
  double score_in_focus(const Eigen::VectorXd& weights, Eigen::VectorXd& slopes) const;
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
  Focus focus_;
};

}  // namespace allocast

#endif
