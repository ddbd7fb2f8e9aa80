#include "outlook/counts_spread.h"

#include <algorithm>

namespace allocast {
namespace {

using Eigen::Index;

// Errors this many periods further on show how the level drifts.
constexpr Index kFarStep = 3;

// The level's errors `step` periods on, with a column for each period that it was known in.
struct Errors {
  Errors(const History& history, const Levels& levels, const Index step, const Panel& recency) {
    const Index n = history.n_periods() - step;
    expected = levels.root.leftCols(n) * levels.factor.rightCols(n);
    for (Index t = 0; t < n; ++t) expected.col(t) *= levels.trend.growth(t, step);
    error = history.roots.rightCols(n) - expected;
    weight =
        history.known.rightCols(n) * levels.n_seen.leftCols(n).min(1.0F) * recency.rightCols(n);
  }

  Panel distances(const Spread& spread) const {
    return (spread.counting + spread.steady * expected).min(Spread::kWidest * expected);
  }

  Panel expected;
  Panel error;
  Panel weight;
};

float with_prior(const float seen, const float n, const float prior, const Tuning& tuning) {
  return (seen * n + prior * tuning.first_errors) / (n + tuning.first_errors);
}

// A line through the sizes of the errors, with neither coefficient below 0.
void fit_line(const Errors& near, const float unit, const Tuning& tuning, Spread& spread) {
  // Large roots have large errors, and those below one unit are not on the line.
  const Panel known = near.weight * (near.expected / unit).min(1.0F).square();
  const Panel weight = known / (near.expected + unit);
  const double n = weight.sum();
  if (n <= 0) return;
  const double x = (weight * near.expected).sum() / n;
  const double y = (weight * near.error.abs()).sum() / n;
  const auto gap = near.expected - static_cast<float>(x);
  // Where levels hardly differ, no slope can be seen. Then half of the error is put down to each.
  const double doubt = 0.02 * x * x;
  const double xx = (weight * gap.square()).sum() / n + doubt;
  const double xy = (weight * gap * near.error.abs()).sum() / n + doubt * y / (2 * x);
  const double steady = std::clamp(xy / xx, 0.0, y / x);
  spread.steady = with_prior(static_cast<float>(steady), known.sum(), spread.steady, tuning);
  spread.counting =
      with_prior(static_cast<float>(y - steady * x), known.sum(), spread.counting, tuning);
}

// `scores` are errors over their usual size.
float shared_part(const Panel& scores, const Panel& weight, const Tuning& tuning) {
  const float squares = (weight * scores).square().sum();
  const float singles = weight.square().sum();
  const float pairs = weight.colwise().sum().square().sum() - singles;
  if (pairs <= 0.01F * singles || squares <= 0) return tuning.shared_error;
  const float products = (weight * scores).colwise().sum().square().sum() - squares;
  const float seen = std::clamp(products / pairs / (squares / singles), 0.0F, 0.9F);
  const auto n = static_cast<float>(weight.cols());
  return (n * seen + tuning.shared_error) / (n + 1);
}

}  // namespace

PerPlace lumpiness(const History& history, const Tuning& tuning) {
  const Panel weight = history.known * history.recency(tuning.record_half_life);
  const PerPlace n = weight.rowwise().sum().max(History::kTiny);
  const PerPlace sum = (weight * history.counts).rowwise().sum() / history.unit;
  const PerPlace squares = (weight * (history.counts / history.unit).square()).rowwise().sum();
  // About a mean that is itself estimated, the counts both seem closer and will lie further.
  const PerPlace scatter = (squares - sum.square() / n).max(0.0F) * (n + 1) / (n - 1).max(1.0F);
  const PerPlace is_rare = (2 - sum / n).max(0.0F).min(1.0F);
  const float usual =
      with_prior((is_rare * scatter).sum() / ((is_rare * sum).sum() + History::kTiny),
                 (is_rare * sum).sum(), 2, tuning);
  return (scatter + tuning.spread_others * usual) / (sum + tuning.spread_others);
}

Spread learn_spread(const History& history, const Levels& levels, const Tuning& tuning) {
  const float unit = std::sqrt(history.unit);
  // The root of a Poisson count lies 0.4 from its mean, on average.
  Spread spread{0.4F * unit, tuning.first_deviation, {}, 0, 0, 0};
  const Panel recency = history.recency(tuning.record_half_life);
  const Errors near(history, levels, 0, recency);
  fit_line(near, unit, tuning, spread);

  const Panel usual = near.distances(spread).max(unit / 100);
  const Panel recent = near.weight * history.recency(tuning.spread_half_life);
  const PerPlace others = tuning.spread_others * usual.rightCols(1);
  spread.own = ((recent * near.error.abs()).rowwise().sum() + others) /
               ((recent * usual).rowwise().sum() + others);

  const auto scores_of = [](const Errors& errors, const Panel& sizes) -> Panel {
    return (errors.error / sizes).max(-6.0F).min(6.0F);
  };
  const Panel scores = scores_of(near, usual);
  spread.shared = shared_part(scores, near.weight, tuning);

  const Index step = std::min(kFarStep, (history.n_periods() - 1) / 2);
  if (step == 0) return spread;
  const Errors far(history, levels, step, recency);
  const Index n = far.weight.cols();
  const float total = (far.weight * far.expected).sum();
  if (total <= 0) return spread;
  // The same counts, foretold from near and from far.
  const float from_far = (far.weight * far.error.abs()).sum() / total;
  const float from_near = (far.weight * near.error.rightCols(n).abs()).sum() / total;
  const float drift = std::max(from_far * from_far - from_near * from_near, 0.0F);
  spread.drift =
      with_prior(drift / static_cast<float>(step), far.weight.sum(), spread.drift, tuning);

  // The same level, held against a near count and a far one.
  const Panel first = far.weight * history.known.leftCols(n) * scores.leftCols(n);
  const float kept = (first * scores_of(far, usual.leftCols(n))).sum() /
                     ((first * scores.leftCols(n)).sum() + History::kTiny);
  spread.lasting =
      with_prior(std::clamp(kept, 0.0F, 1.0F), far.weight.sum(), spread.lasting, tuning);
  return spread;
}

}  // namespace allocast
