#include "outlook/counts_season.h"

#include <algorithm>

namespace allocast {
namespace {

using Eigen::Index;

// No season takes need to nothing, since the level is found by dividing by it.
constexpr float kLowestFactor = 0.02F;

// Each place's mean over the whole cycle around each period; 0 where its count is unknown.
Panel cycle_means(const History& history, const Index cycle) {
  Panel means(history.n_places(), history.n_periods());
  PerPlace sum = history.counts.leftCols(cycle).rowwise().sum();
  PerPlace n = history.known.leftCols(cycle).rowwise().sum();
  for (Index t = 0; t < history.n_periods(); ++t) {
    const Index leaving = t - cycle / 2 - 1;
    if (leaving >= 0 && leaving + cycle < history.n_periods()) {
      sum += history.counts.col(leaving + cycle) - history.counts.col(leaving);
      n += history.known.col(leaving + cycle) - history.known.col(leaving);
    }
    means.col(t) = history.known.col(t) * sum.max(0.0F) / n.max(1.0F);
  }
  return means;
}

// Adds to each period those within `reach` periods, the nearer with more weight.
Panel smoothed(const Panel& values, const float reach) {
  Panel sums = values;
  for (Index lag = 1; static_cast<float>(lag) < reach; ++lag) {
    const float weight = 1 - static_cast<float>(lag) / reach;
    const Index n = values.cols() - lag;
    sums.leftCols(n) += weight * values.rightCols(n);
    sums.rightCols(n) += weight * values.leftCols(n);
  }
  return sums;
}

// Sums over the years, starting with the time of year that comes next.
Panel folded(const Panel& values, const Index cycle) {
  Panel sums = values.rightCols(cycle);
  for (Index end = values.cols() - cycle; end > 0; end -= cycle) {
    const Index n = std::min(end, cycle);
    sums.rightCols(n) += values.middleCols(end - n, n);
  }
  return sums;
}

// Factors that take each row of `expected` nearer to that of `counts`, if any are proven.
std::optional<Season> refine(const Panel& counts, const Panel& expected, const Index cycle,
                             const float reach, const float unit, const float evidence) {
  const Panel gaps = smoothed(counts - expected, reach);
  const Panel sizes = smoothed(expected, reach);
  const Panel all_gaps = folded(gaps, cycle);
  const Panel all_sizes = folded(sizes, cycle) + unit;
  const Index n_periods = counts.cols();
  Season season{Panel(counts.rows(), n_periods), all_gaps / all_sizes};
  PerPlace xx = PerPlace::Zero(counts.rows());
  PerPlace xy = xx;
  PerPlace yy = xx;
  PerPlace n = xx;
  PerPlace x = xx;
  PerPlace y = xx;
  for (Index t = 0; t < n_periods; ++t) {
    const Index phase = (t + cycle - n_periods % cycle) % cycle;
    season.past.col(t) =
        (all_gaps.col(phase) - gaps.col(t)) / (all_sizes.col(phase) - sizes.col(t)).max(unit);
    // Relative gaps, in which counts of a few patients have little say.
    y = (expected.col(t) + 4 * unit).inverse();
    x = season.past.col(t) * expected.col(t) * y;
    n += expected.col(t) * y;
    y *= counts.col(t) - expected.col(t);
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  // Each pair of years has entered twice, once on each side.
  n /= 2;
  const Regression all{xx.sum(), xy.sum(), yy.sum(), n.sum()};
  PerPlace slopes = PerPlace::Constant(n.size(), all.proven_slope(evidence));
  // Among many places, some will seem to have a season of their own by chance.
  for (Index i = 0; i < n.size(); ++i)
    slopes[i] =
        std::max(slopes[i], Regression{xx[i], xy[i], yy[i], n[i]}.proven_slope(2 * evidence));
  if (slopes.maxCoeff() <= 0) return std::nullopt;
  // The coming year is foretold from one year more than the past ones were.
  const float years = static_cast<float>(n_periods) / static_cast<float>(cycle);
  const PerPlace ahead = years * slopes / (years - 1 + slopes);
  season.past = (1 + season.past.colwise() * slopes).max(kLowestFactor);
  season.ahead = (1 + season.ahead.colwise() * ahead).max(kLowestFactor);
  return season;
}

}  // namespace

std::optional<Season> find_season(const History& history, const Tuning& tuning) {
  const bool is_daily = history.days < 2;
  const Index cycle = is_daily ? 7 : std::lround(kDaysInYear / history.days);
  if (cycle < 2 || history.n_periods() < 2 * cycle) return std::nullopt;
  const Panel usual = cycle_means(history, cycle);
  // Large places say more of the shared season, but do not drown the others.
  const Panel say = (usual + history.unit).rsqrt();
  const Panel all_counts = (history.counts * say).colwise().sum();
  const Panel all_usual = (usual * say).colwise().sum();
  const float smooth = is_daily ? 0 : tuning.season_smoothing / history.days;

  // First the smooth rise and fall, then what single periods add to it, such as a holiday.
  Season shared{Panel::Ones(1, history.n_periods()), Panel::Ones(1, cycle)};
  bool is_found = false;
  const auto improve = [&](const Panel& counts, const Panel& level, const float unit,
                           Season& season) {
    for (const float reach : {smooth, 0.0F}) {
      const std::optional<Season> more =
          refine(counts, level * season.past, cycle, reach, unit, tuning.evidence);
      if (!more) continue;
      season.past *= more->past;
      season.ahead *= more->ahead;
      is_found = true;
    }
  };
  improve(all_counts, all_usual, std::sqrt(history.unit) / 4, shared);
  Season own{shared.past.replicate(history.n_places(), 1),
             shared.ahead.replicate(history.n_places(), 1)};
  if (history.n_places() > 1) improve(history.counts, usual, history.unit, own);
  if (!is_found) return std::nullopt;
  return own;
}

}  // namespace allocast
