#include "allocation/edge_rules.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace allocast {
namespace {

// Adds to `plan` in proportion to `shares` until it costs `budget` or all with a share are full.
bool fill(const Terms& terms, const std::vector<double>& shares, const double budget,
          std::vector<double>& plan) {
  std::vector<std::size_t> growing;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (shares[i] > 0) growing.push_back(i);
  }
  const auto room = [&](const std::size_t i) { return (terms.upper[i] - plan[i]) / shares[i]; };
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
        plan[i] = std::min(terms.upper[i], plan[i] + left * (shares[i] / cost_from[k]));
      }
      return true;
    }
    left = std::max(0.0, left - terms.w[first] * (terms.upper[first] - plan[first]));
    plan[first] = terms.upper[first];
  }
  return false;
}

}  // namespace

void interpolate_plans(const Terms& terms, const Trial& low, const Trial& high, const double budget,
                       std::vector<double>& plan) {
  const std::size_t n = terms.size();
  plan.resize(n);
  if (std::isinf(high.cost)) {
    // The limit of the line: those whose demand has no end take all that is left.
    std::vector<double> shares(n);
    for (std::size_t i = 0; i < n; ++i) shares[i] = terms.w[i] * high.plan[i] > 1e290 ? 1 : 0;
    plan = low.plan;
    fill(terms, shares, budget, plan);
    return;
  }
  const double share = budget > low.cost ? (budget - low.cost) / (high.cost - low.cost) : 0;
  const double* const from = low.plan.data();
  const double* const to = high.plan.data();
  for (std::size_t i = 0; i < n; ++i) {
    plan[i] = std::min(from[i] + share * (to[i] - from[i]), std::max(from[i], to[i]));
  }
}

bool spends_surplus(const Terms& terms, const PlanRules& rules) {
  return rules.spend_surplus && std::all_of(terms.alpha.begin(), terms.alpha.end(),
                                            [](const double alpha) { return alpha == 1; });
}

bool spread_surplus(const Terms& terms, const double budget, std::vector<double>& plan) {
  return fill(terms, std::vector<double>(plan), budget, plan) ||
         fill(terms, std::vector<double>(plan.size(), 1), budget, plan);
}

}  // namespace allocast
