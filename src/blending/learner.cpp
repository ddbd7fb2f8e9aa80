#include "blending/learner.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "blending/lesson.h"

namespace allocast {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// The worth of last round's evidence, against the prior's.
constexpr double kLearningRate = 1;
// Which model is ahead changes within weeks, so old rounds fade fast; but never to nothing, so that
// the evidence of a long season grows without end.
constexpr double kFading = 1.5;
constexpr double kLastingWorth = 0.03;
// A score under this share of the prior's is as good as 0, which keeps its logarithm finite.
constexpr double kLeastScore = 0.01;
// Each round's search goes on from the last one's, so a few steps suffice.
constexpr int kSteps = 12;
// A tilt this large leaves the other members nothing that a double could show.
constexpr double kLargestTilt = 30;

double worth_at(const int age) { return std::pow(age, -kFading) + kLastingWorth; }

struct Point {
  VectorXd tilts;
  double value;
  VectorXd direction;  // The objective's slope in each member's mass, over its prior.
};

// The evidence times the logarithm of the past scores' weighted mean, plus the relative entropy
// from the prior. The logarithm removes the units, and lets a near perfect member take all.
class Objective {
 public:
  Objective(const MemberPlans& record, const Feedback& feedback, const VectorXd& start,
            Heartbeat& heartbeat)
      : record_(record), heartbeat_(heartbeat), prior_(VectorXd::Zero(start.size())) {
    std::set<int> ages;
    for (std::size_t problem = 0; problem < record.terms.n_problems; ++problem) {
      const int age = feedback.age[problem];
      if (age > 0 && add_lesson(problem, feedback.need + record.terms.first(problem), age)) {
        ages.insert(age);
        const VectorXd masses = record.masses(problem, start);
        lessons_.back().focus_on(masses / masses.sum());
      }
    }
    for (const int age : ages) evidence_ += kLearningRate * worth_at(age);
    average_priors();
  }

  bool empty() const { return lessons_.empty(); }

  Point at(const VectorXd& tilts) const {
    double score = kLeastScore * score_of_prior_;
    VectorXd slope = VectorXd::Zero(tilts.size());
    VectorXd slopes;
    for (std::size_t i = 0; i < lessons_.size(); ++i) {
      const std::size_t problem = lessons_[i].problem();
      const VectorXd masses = record_.masses(problem, tilts);
      const double total = masses.sum();
      score += weights_[i] * std::max(0.0, lessons_[i].score(masses / total, slopes));
      for (Index k = 0; k < slopes.size(); ++k) {
        const Index seat = record_.first_seat[problem] + k;
        const Index member = record_.member[seat];
        slope(member) += weights_[i] * slopes(k) * record_.prior[seat] / (total * prior_(member));
      }
      heartbeat_.beat(lessons_[i].work());
    }
    const double entropy = (prior_.array() * (tilts.array().exp() * (tilts.array() - 1) + 1)).sum();
    return {tilts, evidence_ * std::log(score / score_of_prior_) + entropy,
            tilts + evidence_ / score * slope};
  }

 private:
  // A problem teaches nothing if most of its need is unknown, or if the prior's score there is
  // infinite or only rounding.
  bool add_lesson(const std::size_t problem, const double* const need, const int age) {
    const std::size_t n = record_.terms.size(problem);
    const auto n_unknown = static_cast<std::size_t>(
        std::count_if(need, need + n, [](const double y) { return std::isnan(y); }));
    if (2 * n_unknown > n || n - n_unknown < 2) return false;
    const Lesson& lesson = lessons_.emplace_back(record_, problem, need, heartbeat_);
    const VectorXd masses = record_.masses(problem, VectorXd::Zero(prior_.size()));
    VectorXd slopes;
    const double score = lesson.score(masses / masses.sum(), slopes);
    if (!(score > 1e-10 * lesson.oracle_loss() && std::isfinite(score + slopes.sum()))) {
      lessons_.pop_back();
      return false;
    }
    // The root keeps one peak week from outweighing a season.
    weights_.push_back(worth_at(age) / std::sqrt(score));
    score_of_prior_ += weights_.back() * score;
    return true;
  }

  void average_priors() {
    VectorXd counts = VectorXd::Zero(prior_.size());
    for (const Lesson& lesson : lessons_) {
      const std::size_t problem = lesson.problem();
      for (int seat = record_.first_seat[problem]; seat < record_.first_seat[problem + 1]; ++seat) {
        prior_(record_.member[seat]) += record_.prior[seat];
        ++counts(record_.member[seat]);
      }
    }
    prior_.array() /= counts.array().max(1);
  }

  const MemberPlans& record_;
  Heartbeat& heartbeat_;
  std::deque<Lesson> lessons_;
  std::vector<double> weights_;  // Per lesson.
  VectorXd prior_;               // Per member; 0 for one that is in no lesson.
  double evidence_ = 0;
  double score_of_prior_ = 0;
};

}  // namespace

// Mirror descent. A step that does not lower the objective is taken back and shortened.
VectorXd learn_tilts(const MemberPlans& record, const Feedback& feedback, VectorXd tilts,
                     Heartbeat& heartbeat) {
  const Objective objective(record, feedback, tilts, heartbeat);
  if (objective.empty()) return VectorXd::Zero(tilts.size());
  Point best = objective.at(tilts);
  double step = 0.5;
  for (int trial = 0; trial < kSteps; ++trial) {
    // Far from the optimum the slopes overstate how far to go.
    const VectorXd move = step * best.direction.cwiseMax(-4).cwiseMin(4);
    tilts = (best.tilts - move).cwiseMax(-kLargestTilt).cwiseMin(kLargestTilt);
    const Point next = objective.at(tilts);
    const bool is_lower = next.value < best.value;
    if (is_lower) best = next;
    step = is_lower ? std::min(1.0, 1.3 * step) : 0.4 * step;
  }
  return best.tilts;
}

}  // namespace allocast
