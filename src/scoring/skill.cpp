#include "scoring/skill.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace allocast {
namespace {

constexpr double kLargestRatio = 1e6;
// An infinite score times a count of 0 would be NaN.
constexpr double kLargestScore = 1e250;

// The larger always goes on top, so that models with equal scores get equal sums.
double log_ratio(const double own, const double rival) {
  if (own == rival) return 0;
  const double ratio = std::max(own, rival) / std::min(own, rival);
  return std::copysign(std::log(std::min(ratio, kLargestRatio)), own - rival);
}

// Two models' totals on the tasks that both have.
struct Totals {
  double own = 0;
  double rival = 0;
  double n_tasks = 0;
};

class PairRatios {
 public:
  PairRatios(const SeasonScores& scores, const RoundDraws& draws)
      : scores_(scores), draws_(draws), by_round_(draws.n_rounds), by_draw_(draws.n_draws) {}

  // Per draw, the log of model i's total over j's, or NaN if the draw has no task of both.
  void write(const std::size_t i, const std::size_t j, double* const out) {
    add_up_rounds(scores_.values + scores_.n_tasks * i, scores_.values + scores_.n_tasks * j);
    std::fill(by_draw_.begin(), by_draw_.end(), Totals{});
    for (std::size_t round = 0; round < draws_.n_rounds; ++round) {
      const Totals totals = by_round_[round];
      if (totals.n_tasks == 0) continue;
      const double* const counts = draws_.counts + draws_.n_draws * round;
      for (std::size_t draw = 0; draw < draws_.n_draws; ++draw) {
        by_draw_[draw].own += counts[draw] * totals.own;
        by_draw_[draw].rival += counts[draw] * totals.rival;
        by_draw_[draw].n_tasks += counts[draw];
      }
    }
    std::transform(by_draw_.begin(), by_draw_.end(), out, [](const Totals& totals) {
      return totals.n_tasks > 0 ? log_ratio(totals.own, totals.rival)
                                : std::numeric_limits<double>::quiet_NaN();
    });
  }

 private:
  void add_up_rounds(const double* const own, const double* const rival) {
    std::fill(by_round_.begin(), by_round_.end(), Totals{});
    for (std::size_t task = 0; task < scores_.n_tasks; ++task) {
      if (std::isnan(own[task]) || std::isnan(rival[task])) continue;
      Totals& totals = by_round_[static_cast<std::size_t>(scores_.round[task])];
      totals.own += std::clamp(own[task], 0.0, kLargestScore);
      totals.rival += std::clamp(rival[task], 0.0, kLargestScore);
      ++totals.n_tasks;
    }
  }

  SeasonScores scores_;
  RoundDraws draws_;
  std::vector<Totals> by_round_;
  std::vector<Totals> by_draw_;
};

}  // namespace

void log_skills(const SeasonScores& scores, const RoundDraws& draws, const SkillRule& rule,
                Heartbeat& heartbeat, double* const out) {
  const std::size_t n = draws.n_draws;
  const std::size_t cells = n * scores.n_models;
  PairRatios ratios(scores, draws);
  std::vector<double> to_reference(cells, std::numeric_limits<double>::quiet_NaN());
  for (std::size_t i = 0; rule.through_reference && i < scores.n_models; ++i) {
    ratios.write(i, rule.reference, &to_reference[n * i]);
  }

  std::vector<double> sums(cells, 0);
  std::vector<double> n_ratios(cells, 1);
  std::vector<double> direct(n);
  for (std::size_t i = 0; i < scores.n_models; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      heartbeat.beat(scores.n_tasks + n * draws.n_rounds);
      ratios.write(i, j, direct.data());
      for (std::size_t draw = 0; draw < n; ++draw) {
        const std::size_t own = n * i + draw;
        const std::size_t rival = n * j + draw;
        const double gap =
            std::isnan(direct[draw]) ? to_reference[own] - to_reference[rival] : direct[draw];
        if (std::isnan(gap)) continue;
        sums[own] += gap;
        sums[rival] -= gap;
        ++n_ratios[own];
        ++n_ratios[rival];
      }
    }
  }
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const std::size_t reference = n * rule.reference + cell % n;
    out[cell] = sums[cell] / n_ratios[cell] - sums[reference] / n_ratios[reference];
  }
}

}  // namespace allocast
