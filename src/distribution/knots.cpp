#include "distribution/knots.h"

#include <algorithm>
#include <cmath>

#include "numeric/constants.h"

namespace allocast {
namespace {

// The value that stands for the tied entries [first, last]: their mean. To agree with distfromq,
// an entry at either end of the forecast counts again for the level 0 or 1 that it is stretched
// to, and a hurdle adds one more zero.
double tied_value(const std::vector<Entry>& quantiles, const Entry* const first,
                  const Entry* const last, const bool hurdle) {
  const double origin = first->value;
  double sum = 0;
  for (const Entry* entry = first; entry <= last; ++entry) sum += entry->value - origin;
  std::ptrdiff_t count = last - first + 1;
  if (first == &quantiles.front()) count += hurdle ? 2 : 1;
  if (last == &quantiles.back()) {
    sum += quantiles.back().value - origin;
    ++count;
  }
  return origin + sum / static_cast<double>(count);
}

// Two values cannot shape a spline and two tails. Each takes the probability beyond it, and they
// share what lies between in the same proportion.
void share_between_two(Knot& low, Knot& high) {
  const double outside = low.at + (1 - high.below);
  if (outside <= 0) return;
  low.at = high.below = low.at / outside;
  low.below = 0;
  high.at = 1;
}

}  // namespace

// These two round as distfromq does: an exact sum, then one subtraction per mass. It matters
// after a tie at the top, whose level can come out as 1 - 2e-16. The tail fitted to that sliver
// flattens the end of the spline, and published scores include the effect.
double Knots::continuous_weight() const {
  if (!may_have_masses) return 1;
  double sum = hurdle_mass;
  double lost = 0;
  for (const Knot& knot : points) {
    const double mass = knot.at - knot.below;
    if (mass == 0) continue;
    const double next = sum + mass;
    lost += (std::max(sum, mass) - next) + std::min(sum, mass);
    sum = next;
  }
  return 1 - (sum + lost);
}

double Knots::continuous_level(const std::size_t point, const double weight) const {
  double level = points[point].below;
  if (weight == 1) return level;
  level -= hurdle_mass;
  for (std::size_t i = 0; i < point; ++i) level -= points[i].at - points[i].below;
  return std::clamp(level / weight, 0.0, 1.0);
}

Knots::Knots(const std::vector<Entry>& quantiles, const TieRules& rules) {
  const bool hurdle = rules.hurdle && std::abs(quantiles.front().value) < rules.zero_tolerance;
  const double tolerance = rules.tie_tolerance;
  const double zero_below = hurdle ? rules.zero_tolerance : -kInfinity;
  const auto ties_with_next = [&](const Entry* const entry) {
    return entry[1].value - entry->value < tolerance || entry[1].value < zero_below;
  };
  points.resize(quantiles.size(), boost::container::default_init);
  const Entry* const lowest = &quantiles.front();
  const Entry* const highest = &quantiles.back();
  auto knot = points.begin();
  for (const Entry* first = lowest; first <= highest; ++first, ++knot) {
    *knot = {first->value, first->id, first->id, 0};
    if (first == highest || !ties_with_next(first)) continue;
    const Entry* last = first + 1;
    while (last < highest && ties_with_next(last)) ++last;
    *knot = {tied_value(quantiles, first, last, hurdle), first == lowest ? 0 : first->id,
             last == highest ? 1 : last->id, 0};
    first = last;
  }
  points.erase(knot, points.end());

  const bool at_zero = hurdle && std::abs(points.front().value) < rules.zero_tolerance;
  may_have_masses = at_zero || points.size() < std::max<std::size_t>(quantiles.size(), 3);
  if (at_zero) points.front() = {0, 0, points.front().at, 0};
  if (points.size() == 1) {
    points.front() = {points.front().value, 0, 1, 0};
  } else if (points.size() == 2 && (rules.two_values_are_masses || at_zero)) {
    share_between_two(points.front(), points.back());
  } else if (at_zero) {
    hurdle_mass = points.front().at;
    points.erase(points.begin());
  }
}

}  // namespace allocast
