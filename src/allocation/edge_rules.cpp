#include "allocation/edge_rules.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace allocast {
namespace {

// Adds to `plan` in proportion to `shares` until it costs `budget` or all with a share are full.
bool fill(const Terms& terms, const std::vector<double>& upper, const std::vector<double>& shares,
          const double budget, std::vector<double>& plan) {
  std::vector<std::size_t> growing;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (shares[i] > 0) growing.push_back(i);
  }
  const auto room = [&](const std::size_t i) { return (upper[i] - plan[i]) / shares[i]; };
  const auto fills_first = [&](const std::size_t a, const std::size_t b) {
    return room(a) < room(b);
  };
  if (!std::is_sorted(growing.begin(), growing.end(), fills_first)) {
    std::stable_sort(growing.begin(), growing.end(), fills_first);
  }
  // Summed from the end: subtracting a large share would leave only the rounding of small ones.
  std::vector<double> cost_from(growing.size() + 1);
  for (std::size_t k = growing.size(); k-- > 0;) {
    cost_from[k] = cost_from[k + 1] + terms.w[growing[k]] * shares[growing[k]];
  }

  double left = std::max(0.0, budget - terms.cost(plan));
  for (std::size_t k = 0; k < growing.size(); ++k) {
    const std::size_t first = growing[k];
    if (room(first) * cost_from[k] >= left) {
      for (std::size_t j = k; j < growing.size(); ++j) {
        const std::size_t i = growing[j];
        plan[i] = std::min(upper[i], plan[i] + left * (shares[i] / cost_from[k]));
      }
      return true;
    }
    left = std::max(0.0, left - terms.w[first] * (upper[first] - plan[first]));
    plan[first] = upper[first];
  }
  return false;
}

// One for each target whose demand has no end.
std::vector<double> endless_in(const Terms& terms, const std::vector<double>& plan) {
  std::vector<double> shares(plan.size());
  for (std::size_t i = 0; i < plan.size(); ++i) shares[i] = terms.w[i] * plan[i] > 1e290 ? 1 : 0;
  return shares;
}

void interpolate(const std::vector<double>& from, const std::vector<double>& to, const double share,
                 std::vector<double>& plan) {
  plan.resize(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) {
    plan[i] = std::min(from[i] + share * (to[i] - from[i]), std::max(from[i], to[i]));
  }
}

// Raises `plan` until it costs `budget`, along the line origin + t * direction. Each target joins
// the line when it passes its present amount, and leaves it at `upper`. False if all have left.
bool follow_line(const Terms& terms, const std::vector<double>& origin,
                 const std::vector<double>& direction, const std::vector<double>& upper,
                 const double budget, std::vector<double>& plan) {
  struct Mover {
    std::size_t target;
    double start;
    double joins;
    double leaves;
  };
  std::vector<Mover> movers;
  std::vector<double> corners;
  for (std::size_t i = 0; i < plan.size(); ++i) {
    if (!(direction[i] > 0 && plan[i] < upper[i])) continue;
    movers.push_back(
        {i, plan[i], (plan[i] - origin[i]) / direction[i], (upper[i] - origin[i]) / direction[i]});
    for (const double t : {movers.back().joins, movers.back().leaves}) {
      if (std::isfinite(t)) corners.push_back(t);
    }
  }
  std::sort(corners.begin(), corners.end());
  corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
  const auto move_to = [&](const double t, std::vector<double>& moved) {
    for (const auto& [i, start, joins, leaves] : movers) {
      const double on_line = std::clamp(origin[i] + t * direction[i], start, upper[i]);
      moved[i] = t >= leaves ? upper[i] : t <= joins ? start : on_line;
    }
    return terms.cost(moved);
  };

  std::vector<double> beyond = plan;
  const auto next = std::partition_point(
      corners.begin(), corners.end(), [&](const double t) { return move_to(t, beyond) <= budget; });
  const double cost = next == corners.begin() ? terms.cost(plan) : move_to(*(next - 1), plan);
  if (cost >= budget) return true;
  const double next_cost = next == corners.end() ? kInfinity : move_to(*next, beyond);
  if (std::isfinite(next_cost)) {
    interpolate(plan, beyond, (budget - cost) / (next_cost - cost), plan);
    return true;
  }
  std::vector<double> shares(plan.size());
  for (const Mover& mover : movers) shares[mover.target] = direction[mover.target];
  return fill(terms, upper, shares, budget, plan);
}

}  // namespace

void interpolate_plans(const Terms& terms, const Trial& low, const Trial& high, const double budget,
                       std::vector<double>& plan) {
  if (std::isinf(high.cost)) {
    // The limit of the line: those whose demand has no end take all that is left.
    plan = low.plan;
    fill(terms, terms.upper, endless_in(terms, high.plan), budget, plan);
    return;
  }
  const double share = budget > low.cost ? (budget - low.cost) / (high.cost - low.cost) : 0;
  interpolate(low.plan, high.plan, share, plan);
}

void interpolate_held_plans(const Terms& terms, const Trial& low, const Trial& high,
                            const std::vector<double>& unheld_low,
                            const std::vector<double>& unheld_high, const double budget,
                            std::vector<double>& plan) {
  plan = low.plan;
  std::vector<double> direction = endless_in(terms, unheld_high);
  if (follow_line(terms, unheld_low, direction, high.plan, budget, plan)) return;
  for (std::size_t i = 0; i < plan.size(); ++i) direction[i] = unheld_high[i] - unheld_low[i];
  if (follow_line(terms, unheld_low, direction, high.plan, budget, plan)) return;
  // Only rounding is left, by which the held and unheld plans at one price can differ.
  interpolate_plans(terms, {low.price, plan, terms.cost(plan)}, high, budget, plan);
}

bool spends_surplus(const Terms& terms, const PlanRules& rules) {
  return rules.spend_surplus && std::all_of(terms.alpha.begin(), terms.alpha.end(),
                                            [](const double alpha) { return alpha == 1; });
}

bool spread_surplus(const Terms& terms, const double budget, std::vector<double>& plan) {
  return fill(terms, terms.upper, std::vector<double>(plan), budget, plan) ||
         fill(terms, terms.upper, std::vector<double>(plan.size(), 1), budget, plan);
}

bool spread_held_surplus(const Terms& terms, const std::vector<double>& unheld, const double budget,
                         std::vector<double>& plan) {
  return follow_line(terms, unheld, unheld, terms.upper, budget, plan) ||
         follow_line(terms, unheld, std::vector<double>(plan.size(), 1), terms.upper, budget, plan);
}

}  // namespace allocast
