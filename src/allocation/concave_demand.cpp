#include "allocation/concave_demand.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "allocation/curved_benefit.h"

namespace allocast {
namespace {

// From this close in the log of the benefit, a last step along the slope is exact to rounding.
constexpr double kLastStep = 1e-10;
// Two points closer than this give a slope that is mostly rounding.
constexpr double kShortestChord = 1e-7;

std::optional<ChebyshevTable> tabulate_log_slope(const Curve& curve, const Range holdings) {
  const BatchFunction log_slope = [&](const std::vector<double>& points) {
    std::vector<double> values = curve.slope(points);
    for (double& value : values) value = std::log(value);
    return values;
  };
  return ChebyshevTable::fit(log_slope, holdings.low, holdings.high);
}

}  // namespace

ConcaveDemand::ConcaveDemand(const Terms& terms, const Forecasts& forecasts,
                             const double largest_budget, Targets& targets)
    : terms_(terms) {
  Targets left;
  // One table serves all consecutive targets that share a g.
  for (auto first = targets.begin(), end = first; first != targets.end(); first = end) {
    const Curve* const curve = terms.curve(*first);
    Range all{kInfinity, 0};
    for (; end != targets.end() && terms.curve(*end) == curve; ++end) {
      if (forecasts[*end]->prefers_batches()) continue;
      const Range own = affordable_holdings(terms, *end, largest_budget);
      all = {std::min(all.low, own.low), std::max(all.high, own.high)};
    }
    std::optional<ChebyshevTable> table;
    if (curve != nullptr) table = tabulate_log_slope(*curve, all);
    const bool is_concave = table && table->falls();
    if (is_concave) tables_.push_back(std::move(*table));
    for (auto target = first; target != end; ++target) {
      if (is_concave && !forecasts[*target]->prefers_batches()) {
        add(*target, *forecasts[*target], affordable_holdings(terms, *target, largest_budget));
      } else {
        left.push_back(*target);
      }
    }
  }
  targets = std::move(left);
}

void ConcaveDemand::add(const std::size_t target, const Distribution& forecast,
                        const Range holdings) {
  const double alpha = terms_.alpha[target];
  const double enough = forecast.quantile(Level::from_probability(alpha)).value;
  Slot slot{target,          &forecast,
            &tables_.back(), std::log(terms_.kappa[target] / terms_.w[target]),
            alpha,           std::clamp(enough, holdings.low, holdings.high)};
  slot.first = slot.latest = slot.point_at(holdings.low);
  slot.last = slot.point_at(std::max(holdings.low, std::nextafter(slot.end, 0.0)));
  slots_.push_back(slot);
}

Bracket::Point ConcaveDemand::Slot::point_at(const double holding) const {
  return {holding, minus_log_benefit(log_worth + log_slope->at(holding), alpha,
                                     forecast->log_survival(holding))};
}

void ConcaveDemand::Slot::move_to(const Bracket::Point next) {
  const double rise = next.value - latest.value;
  const double step = next.at - latest.at;
  if (!(slope > 0) || std::abs(rise) > kShortestChord ||
      std::abs(step) > kShortestChord * next.at) {
    const Bracket::Point own{latest.at + 0.5 * step, std::isfinite(rise) ? rise / step : kNaN};
    bend = (own.value - chord.value) / (own.at - chord.at);
    // Across a knot of the forecast, the parabola says nothing.
    if (!(std::abs(bend * step) < own.value)) bend = 0;
    slope = own.value + 0.5 * bend * step;
    chord = own;
  }
  latest = next;
}

// A step of Halley's method, or NaN where it is not needed or cannot be trusted.
double ConcaveDemand::Slot::guess_for(const double goal) const {
  const double gap = goal - latest.value;
  const double at = latest.at + gap * slope / (slope * slope + 0.5 * bend * gap);
  const bool helps = std::abs(gap) > kLastStep && goal > first.value && goal < last.value;
  return helps && at > first.at && at < last.at && at != latest.at ? at : kNaN;
}

// The first holding that reaches `goal`, or 0 for none above the first; with its derivatives.
Bent ConcaveDemand::Slot::holding_at(const double goal) {
  if (goal <= first.value || end == first.at) return {0, 0, 0};
  if (goal > last.value || goal == kInfinity) return {end, 0, 0};
  if (goal > jump.low && goal <= jump.high) return {jump_at, 0, 0};

  Bracket bracket(first, last, goal, kFullResolution);
  const double near = kLastStep + 1e-14 * std::abs(goal);
  while (true) {
    latest.value < goal ? bracket.raise_low(latest) : bracket.lower_high(latest);
    const double gap = goal - latest.value;
    if (std::abs(gap) <= near && slope > 0) {
      const double rate = 1 / slope;
      return {std::clamp(latest.at + gap * rate, bracket.low().at, bracket.high().at), rate,
              -bend * rate * rate * rate};
    }
    if (bracket.closed()) break;
    move_to(point_at(bracket.next(slope, bend)));
  }
  jump = {bracket.low().value, bracket.high().value};
  jump_at = bracket.high().at;
  slope = kNaN;
  return {jump_at, 0, 0};
}

Bent ConcaveDemand::evaluate(const Price& price, double* const plan, Heartbeat& heartbeat) {
  if (slots_.empty()) return {0, 0, 0};
  const double goal = -price.log_lambda();
  // Each step waits for a chain of logs and divisions, so targets take their first ones together.
  for (int step = 0; step < 2; ++step) {
    for (Slot& slot : slots_) slot.guess.at = slot.guess_for(goal);
    for (Slot& slot : slots_) {
      if (!std::isnan(slot.guess.at)) slot.guess = slot.point_at(slot.guess.at);
    }
    for (Slot& slot : slots_) {
      if (!std::isnan(slot.guess.at)) slot.move_to(slot.guess);
    }
  }
  Bent cost{0, 0, 0};
  for (Slot& slot : slots_) {
    const std::size_t i = slot.target;
    const Bent holding = slot.holding_at(goal);
    const double amount = holding.value - terms_.stock[i];
    plan[i] = std::clamp(amount, terms_.lower[i], terms_.upper[i]);
    cost.value += terms_.w[i] * plan[i];
    if (plan[i] == amount) {
      cost.slope += terms_.w[i] * holding.slope;
      cost.bend += terms_.w[i] * holding.bend;
    }
    heartbeat.beat(200);
  }
  if (cost.slope == 0) return cost;
  // The goal is the log odds of the position. Where they underflow, their slope is about |z|.
  const Level& position = price.position;
  const double variance = position.p * position.s;
  const double z = position.z;
  const bool is_far = variance <= kTinyProbability;
  const double rate = is_far ? std::abs(z + 1 / z) : position.rate / variance;
  const double bend =
      is_far ? std::copysign(1.0, z) : rate * (rate * (position.p - position.s) - z);
  return {cost.value, cost.slope * rate, cost.bend * rate * rate + cost.slope * bend};
}

}  // namespace allocast
