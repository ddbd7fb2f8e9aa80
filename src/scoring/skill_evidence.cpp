#include "scoring/skill_evidence.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace allocast {
namespace {

// The normal distribution's 95% point: the least that luck is taken to do, even with one rival.
constexpr double kLeastLimit = 1.6448536269514722;
constexpr double kLeastSpread = 1e-9;

double point_95(std::vector<double> values) {
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(values.size() * 19 / 20);
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

// How far model i trails j, or 0 if it leads. `gains` are what it makes up on j in each draw. All
// are in units of the spread of those gains: a model whose draws are skewed because of a few very
// bad weeks cannot make up as much as it can lose.
double trailing(const SkillErrors& skills, const std::size_t i, const std::size_t j,
                std::vector<double>& gains) {
  const double* const own = skills.errors + skills.n_draws * i;
  const double* const rival = skills.errors + skills.n_draws * j;
  double squares = 0;
  for (std::size_t draw = 0; draw < skills.n_draws; ++draw) {
    const double gain = rival[draw] - own[draw];
    gains[draw] = (gain + std::abs(gain)) / 2;
    squares += gains[draw] * gains[draw];
  }
  const double scale =
      1 / std::max(std::sqrt(2 * squares / static_cast<double>(skills.n_draws)), kLeastSpread);
  for (double& gain : gains) gain *= scale;
  return std::max(skills.log_skill[i] - skills.log_skill[j], 0.0) * scale;
}

double evidence_alone(const SkillErrors& skills, const std::size_t i) {
  std::vector<double> gains(skills.n_draws);
  std::vector<double> by_luck(skills.n_draws, 0);
  double largest = 0;
  for (std::size_t j = 0; j < skills.n_models; ++j) {
    largest = std::max(largest, trailing(skills, i, j, gains));
    for (std::size_t draw = 0; draw < skills.n_draws; ++draw) {
      by_luck[draw] = std::max(by_luck[draw], gains[draw]);
    }
  }
  return largest / std::max(point_95(by_luck), kLeastLimit);
}

}  // namespace

std::vector<Evidence> evidence_against(const SkillErrors& skills, Heartbeat& heartbeat) {
  std::vector<Evidence> evidence(skills.n_models);
  for (std::size_t i = 0; i < skills.n_models; ++i) {
    heartbeat.beat(skills.n_models * skills.n_draws);
    evidence[i].alone = evidence_alone(skills, i);
  }
  std::vector<std::size_t> order(skills.n_models);
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::stable_sort(order.begin(), order.end(), [&](const std::size_t a, const std::size_t b) {
    return evidence[a].alone < evidence[b].alone;
  });

  std::vector<double> gains(skills.n_draws);
  std::vector<double> by_luck(skills.n_draws, 0);
  double squares = 0;
  const auto add_gap = [&](const std::size_t i, const std::size_t j) {
    const double gap = trailing(skills, i, j, gains);
    squares += gap * gap;
    for (std::size_t draw = 0; draw < skills.n_draws; ++draw) {
      by_luck[draw] += gains[draw] * gains[draw];
    }
  };
  for (std::size_t k = 0; k < order.size(); ++k) {
    heartbeat.beat(2 * k * skills.n_draws);
    for (std::size_t before = 0; before < k; ++before) {
      add_gap(order[k], order[before]);
      add_gap(order[before], order[k]);
    }
    evidence[order[k]].in_field =
        std::sqrt(squares) / std::max(std::sqrt(point_95(by_luck)), kLeastLimit);
  }
  return evidence;
}

}  // namespace allocast
