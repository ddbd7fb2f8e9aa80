#include "distribution/quantile_distribution.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/bracket.h"

namespace allocast {
namespace {

using Axis = Piece::Axis;

// An upper tail that starts above this level is only rounding error.
constexpr double kLastTailLevel = 1 - 1e-13;

// A tail passes through the end knot and the nearest one at another level.
Tail fit_tail(const Knots& knots, const TailShape shape, const bool upper, TailFitter& fitter) {
  const std::size_t last = knots.points.size() - 1;
  const auto anchor = [&](const std::size_t steps_in) {
    const std::size_t point = upper ? last - steps_in : steps_in;
    const double level = knots.continuous_level(point, shape.weight);
    return TailFitter::Anchor{knots.points[point].value, upper ? 1 - level : level};
  };
  if (shape.weight < 4 * kEpsilon) return {};
  const TailFitter::Anchor outer = anchor(0);
  for (std::size_t step = 1; step <= last && outer.beyond > 0; ++step) {
    const TailFitter::Anchor inner = anchor(step);
    if (inner.beyond > outer.beyond) return fitter.through(shape.family, upper, outer, inner);
  }
  return {};
}

}  // namespace

QuantileDistribution::QuantileDistribution(const std::vector<Entry>& quantiles,
                                           const QuantileRules& rules, TailFitter& fitter)
    : cells_(rules.grid_cells),
      cell_width_(1.0 / std::max(1, rules.grid_cells)),
      stated_{quantiles.front().id, quantiles.back().id} {
  TieRules ties = rules.ties;
  ties.hurdle = rules.tail == TailFamily::kLognormal;
  Knots merged(quantiles, ties);
  shape_ = {rules.tail, merged.continuous_weight()};
  lower_ = fit_tail(merged, shape_, false, fitter);
  upper_ = fit_tail(merged, shape_, true, fitter);
  knots_ = std::move(merged.points);
  hurdle_mass_ = merged.hurdle_mass;
  if (knots_.size() > 1) fit_densities();
  if (knots_.back().at > kLastTailLevel) upper_ = {};
  // Where no tail can be fitted, the end knot holds the probability beyond it.
  if (!lower_.exists()) knots_.front().below = hurdle_mass_;
  if (!upper_.exists()) knots_.back().at = 1;
  inner_ = {knots_.front().below, knots_.back().at};
}

// Inner slopes are the mean of the two chords, and end slopes continue the tails. Fritsch and
// Carlson's circle rule then shrinks those that would make a cubic overshoot.
void QuantileDistribution::fit_densities() {
  const std::size_t last = knots_.size() - 1;
  const auto chord = [this](const std::size_t i) {
    return (knots_[i + 1].below - knots_[i].at) / (knots_[i + 1].value - knots_[i].value);
  };
  const auto end_density = [&](const Tail& tail, const std::size_t neighbour) {
    if (tail.exists()) return shape_.weight * tail.edge_density;
    return last > 1 ? 0.5 * (chord(neighbour - 1) + chord(neighbour)) : chord(0);
  };
  // As in distfromq, a lognormal that ends at the last knot has no density there.
  const bool ends_flat = !upper_.exists() && shape_.family == TailFamily::kLognormal;
  const double at_last = ends_flat ? 0 : end_density(upper_, last - 1);

  double left = end_density(lower_, 1);
  double next_chord = chord(0);
  for (std::size_t i = 0; i < last; ++i) {
    const double own_chord = next_chord;
    double right = at_last;
    if (i + 1 < last) {
      next_chord = chord(i + 1);
      right = 0.5 * (own_chord + next_chord);
    }
    const double limit = 3 * own_chord;
    const double square = left * left + right * right;
    if (!(square <= limit * limit && limit > 0)) {
      const double shrink = limit > 0 ? limit / std::sqrt(square) : 0;
      left *= shrink;
      right *= shrink;
    }
    knots_[i].density = std::exchange(left, right);
  }
  knots_.back().density = left;
}

void QuantileDistribution::locate_in_lower_tail(const double p, Piece& piece) const {
  const Knot& first = knots_.front();
  if (hurdle_mass_ > 0 && p <= hurdle_mass_) {
    piece.set(Axis::kLevel, Piece::kBeforeZero, hurdle_mass_, 0);
  } else if (!lower_.exists()) {
    piece.set(Axis::kLevel, Piece::kBeforeZero, first.at, first.value);
  } else if (hurdle_mass_ > 0) {
    piece.set(Axis::kCurved, hurdle_mass_, first.below);
  } else {
    piece.set(Axis::kLowerTail, Piece::kBeforeZero, first.below, lower_.location, lower_.scale);
    piece.is_log = shape_.family == TailFamily::kLognormal;
  }
}

void QuantileDistribution::locate(const double p, Piece& piece) const {
  if (p <= inner_.low) return locate_in_lower_tail(p, piece);
  if (p > inner_.high) {
    piece.set(Axis::kUpperTail, knots_.back().at, kInfinity, upper_.location, upper_.scale);
    piece.is_log = shape_.family == TailFamily::kLognormal;
    return;
  }

  std::uint32_t right = piece.cursor;
  while (knots_[right].at < p) ++right;
  while (right > 0 && knots_[right - 1].at >= p) --right;
  piece.cursor = right;
  const Knot& knot = knots_[right];
  if (p > knot.below) return piece.set(Axis::kLevel, knot.below, knot.at, knot.value);
  const Knot& left = knots_[right - 1];
  if (cells_ == 0) return piece.set(Axis::kCurved, left.at, knot.below);

  const SplineInterval spline = interval(right - 1);
  const SplineInterval::Cell cell = spline.cell_holding(p);
  const double step = spline.width() * cell_width_;
  // A floor on the rise keeps the slope finite between levels that have all but underflowed.
  piece.set(Axis::kLevel, cell.from, cell.to, left.value + cell.index * step,
            step / std::max(cell.to - cell.from, 1e-200));
}

// Lines between the knots, and no tails.
bool QuantileDistribution::sketch(Sketch& quantiles) const {
  const Knot* const first = &knots_.front();
  const Knot* const last = &knots_.back();
  const Knot* right = first;
  for (std::size_t k = 0; k < quantiles.size(); ++k) {
    const double p = kSketchLevels[k];
    while (right->at < p && right != last) ++right;
    if (p >= right->below) {
      quantiles[k] = right->value;
    } else if (right == first) {
      quantiles[k] = p <= hurdle_mass_ ? 0 : first->value;
    } else {
      const Knot& left = right[-1];
      const double share = (p - left.at) / (right->below - left.at);
      quantiles[k] = left.value + share * (right->value - left.value);
    }
  }
  return true;
}

Sloped QuantileDistribution::curved_quantile(const Level& level, const Piece& piece) const {
  if (level.p > knots_.back().at) return upper_.value_at(shape_.upper_variable(level));
  if (level.p <= knots_.front().below) {
    if (hurdle_mass_ == 0) return lower_.value_at(shape_.lower_variable(level));
    const Level above_hurdle = Level::from_probability(level.p - hurdle_mass_);
    const Sloped found = lower_.value_at(shape_.lower_variable(above_hurdle));
    return {found.value, found.slope * level.rate / above_hurdle.rate};
  }
  const SplineInterval spline = interval(piece.cursor - 1);
  const double t = first_reaching([&](const double at) { return spline.spline(at); }, level.p,
                                  {0, piece.from}, {1, piece.to}, {1, kEpsilon});
  return {knots_[piece.cursor - 1].value + t * spline.width(), level.rate / spline.density(t)};
}

Sloped QuantileDistribution::quantile(const Level& level) const {
  if (level.z == kInfinity && !upper_.exists()) return {knots_.back().value, 0};
  Piece piece;
  const auto reaching = std::partition_point(knots_.begin(), knots_.end() - 1,
                                             [&](const Knot& knot) { return knot.at < level.p; });
  // A stated level gives back its own value, without the rounding of a line through it.
  if (level.p == reaching->below && level.p > hurdle_mass_) return {reaching->value, kNaN};
  piece.cursor = static_cast<std::uint32_t>(reaching - knots_.begin());
  locate(level.p, piece);
  if (piece.axis != Axis::kLevel) return curved_quantile(level, piece);
  return {piece.at(level.p), piece.slope * level.rate};
}

std::size_t QuantileDistribution::knot_before(const double x) const {
  const auto after = std::partition_point(knots_.begin(), knots_.end(),
                                          [x](const Knot& knot) { return knot.value <= x; });
  return static_cast<std::size_t>(after - knots_.begin()) - 1;
}

double QuantileDistribution::fraction(const std::size_t left, const double x) const {
  const double from = knots_[left].value;
  return std::clamp((x - from) / (knots_[left + 1].value - from), 0.0, 1.0);
}

double QuantileDistribution::cdf(const double x) const {
  if (x < knots_.front().value) {
    return (x >= 0 ? hurdle_mass_ : 0) + shape_.weight * lower_.beyond(x);
  }
  if (x == knots_.back().value) return knots_.back().at;
  if (x > knots_.back().value) return 1 - shape_.weight * upper_.beyond(x);
  const std::size_t left = knot_before(x);
  return interval(left).cdf(fraction(left, x));
}

double QuantileDistribution::log_survival(const double x) const {
  if (x <= knots_.back().value || !upper_.exists()) return std::log1p(-cdf(x));
  return std::log(shape_.weight) + upper_.log_beyond(x);
}

double QuantileDistribution::survival(const double x) const {
  return x <= knots_.back().value ? 1 - cdf(x) : shape_.weight * upper_.beyond(x);
}

double QuantileDistribution::density(const double x) const {
  if (x < knots_.front().value) return shape_.weight * lower_.density(x);
  if (x > knots_.back().value || knots_.size() == 1) return shape_.weight * upper_.density(x);
  const std::size_t left = std::min(knot_before(x), knots_.size() - 2);
  return interval(left).density(fraction(left, x));
}

double QuantileDistribution::survival_below_knots(const double from, const double to,
                                                  const double of_tail) const {
  return to - from - hurdle_mass_ * (std::max(to, 0.0) - std::max(from, 0.0)) -
         shape_.weight * of_tail;
}

double QuantileDistribution::survival_integral(const double from, const double to) const {
  const double first = knots_.front().value;
  double sum = shape_.weight * upper_.beyond_integral(std::max(from, knots_.back().value), to);
  if (from < first) {
    const double end = std::min(to, first);
    sum += survival_below_knots(from, end, lower_.beyond_integral(from, end));
  }
  const std::size_t start = from < first ? 0 : knot_before(from);
  for (std::size_t left = start; left + 1 < knots_.size() && knots_[left].value < to; ++left) {
    const SplineInterval spline = interval(left);
    sum += spline.survival_integral(fraction(left, to));
    if (left == start) sum -= spline.survival_integral(fraction(left, from));
  }
  return std::max(sum, 0.0);
}

std::vector<double> QuantileDistribution::shortfalls(const std::vector<double>& points) const {
  const double first = knots_.front().value;
  const double last = knots_.back().value;
  std::vector<double> from_knot(knots_.size(), survival_integral(last, kInfinity));
  for (std::size_t left = knots_.size() - 1; left-- > 0;) {
    from_knot[left] = from_knot[left + 1] + interval(left).survival_integral(1);
  }
  const bool is_normal = shape_.family == TailFamily::kNormal;
  const double in_lower_tail = is_normal ? lower_.normal_integral_beyond(first) : 0;
  std::vector<double> values(points.size());
  std::size_t left = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double x = points[i];
    if (x >= last) {
      values[i] = shape_.weight * (is_normal ? upper_.normal_integral_beyond(x)
                                             : upper_.beyond_integral(x, kInfinity));
    } else if (x < first) {
      const double of_tail = is_normal ? in_lower_tail - lower_.normal_integral_beyond(x)
                                       : lower_.beyond_integral(x, first);
      values[i] = from_knot.front() + std::max(0.0, survival_below_knots(x, first, of_tail));
    } else {
      // A plan's amounts rise by little from one budget to the next.
      if (!(x >= knots_[left].value && x < knots_[left + 1].value)) left = knot_before(x);
      values[i] =
          std::max(0.0, from_knot[left] - interval(left).survival_integral(fraction(left, x)));
    }
  }
  return values;
}

}  // namespace allocast
