#include "scoring/crps.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "numeric/quadrature.h"

namespace allocast {
namespace {

// Levels beyond this probit weigh under 1e-190.
constexpr double kLastProbit = 30;

struct Line {
  double from;
  double to;
  double start;  // The quantile at `from`, less the outcome.
  double slope;
};

// Simpson's rule is exact here: the loss is a quadratic in the level on each side of the outcome.
void add_line(const Line& line, Pinball& sum) {
  const auto add = [&](const double from, const double to) {
    const auto gap = [&](const double p) { return line.start + line.slope * (p - line.from); };
    const double middle = 0.5 * (from + to);
    const double side = gap(middle) > 0 ? 1 : 0;
    const auto loss = [&](const double p) { return (side - p) * gap(p); };
    (side > 0 ? sum.too_high : sum.too_low) +=
        (to - from) / 3 * (loss(from) + 4 * loss(middle) + loss(to));
  };
  const double crossing = line.slope > 0 ? line.from - line.start / line.slope : line.to;
  if (crossing <= line.from || crossing >= line.to) return add(line.from, line.to);
  add(line.from, crossing);
  add(crossing, line.to);
}

double probit(const double p) {
  return std::clamp(Level::from_probability(std::clamp(p, 0.0, 1.0)).z, -kLastProbit, kLastProbit);
}

// Integrates on the probit scale, where tails are smooth, between `breaks` in increasing order.
void add_curve(const Distribution& forecast, const double observed, const BatchFunction& weight,
               const std::vector<double>& breaks, Pinball& sum, Heartbeat& heartbeat) {
  const BatchFunction loss = [&](const std::vector<double>& probits) {
    std::vector<double> values(probits.size());
    std::vector<double> levels(probits.size());
    for (std::size_t i = 0; i < probits.size(); ++i) {
      const Level level = Level::from_probit(probits[i]);
      // Weights are never asked for at a level of exactly 1, where they may be infinite.
      levels[i] = std::min(level.p, 1 - kEpsilon / 2);
      const double gap = forecast.quantile(level).value - observed;
      values[i] = 2 * (gap > 0 ? level.s * gap : -level.p * gap) * level.rate;
      heartbeat.beat(50);
    }
    if (!weight) return values;
    const std::vector<double> weights = weight(levels);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] *= weights[i];
    return values;
  };
  const auto between = [&](const double from, const double to) {
    std::vector<double> inside{from, to};
    for (const double z : breaks) inside.push_back(std::clamp(z, from, to));
    for (const double z : {0, 1, 2, 3, 4, 6, 8, 12}) {
      inside.insert(inside.end(), {std::clamp(z, from, to), std::clamp(-z, from, to)});
    }
    return integrate(loss, inside, 1e-11).value;
  };
  const double below = forecast.cdf(observed);
  const double at_outcome =
      below < 0.5 ? probit(below) : -probit(std::exp(forecast.log_survival(observed)));
  const double crossing = std::clamp(at_outcome, breaks.front(), breaks.back());
  sum.too_low += between(breaks.front(), crossing);
  sum.too_high += between(crossing, breaks.back());
}

}  // namespace

Pinball crps(const Distribution& forecast, const double observed, const BatchFunction& weight,
             Heartbeat& heartbeat) {
  Pinball sum;
  std::vector<double> breaks{-kLastProbit};
  Piece piece;
  piece.to = 0;
  while (piece.to < 1) {
    const double from = piece.to;
    const double p = std::nextafter(from, 1.0);
    forecast.locate(p, piece);
    heartbeat.beat(50);
    if (weight) {
      breaks.push_back(probit(piece.to));
    } else if (piece.axis == Piece::Axis::kLevel) {
      const double start = piece.at(from) - observed;
      add_line({from, piece.to, start, piece.slope}, sum);
    } else {
      add_curve(forecast, observed, weight, {probit(from), probit(piece.to)}, sum, heartbeat);
    }
  }
  if (weight) add_curve(forecast, observed, weight, breaks, sum, heartbeat);
  return sum;
}

}  // namespace allocast
