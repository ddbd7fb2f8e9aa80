#ifndef ALLOCAST_ALLOCATION_PROBLEM_H_
#define ALLOCAST_ALLOCATION_PROBLEM_H_

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "distribution/forecast_table.h"
#include "numeric/batch_function.h"

namespace allocast {

// An increasing g, other than g(x) = x, and its derivative.
struct Curve {
  BatchFunction value;
  BatchFunction slope;
};

// Some of a problem's targets, by their places in it.
using Targets = std::vector<std::size_t>;

inline Targets all_targets(const std::size_t n) {
  Targets targets(n);
  std::iota(targets.begin(), targets.end(), 0);
  return targets;
}

// The values of some targets; none if `values` is empty.
template <typename Value>
std::vector<Value> pick(const std::vector<Value>& values, const Targets& targets) {
  std::vector<Value> picked;
  if (values.empty()) return picked;
  picked.reserve(targets.size());
  for (const std::size_t i : targets) picked.push_back(values[i]);
  return picked;
}

// Sets of targets, any two of them disjoint or nested, with limits on each one's sum of w * x.
struct Groups {
  static constexpr int kNone = -1;

  std::vector<int> parent;  // Children come before their parents.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> of_target;  // Each target's innermost group; empty if there are no groups.

  std::size_t size() const { return parent.size(); }
};

// What each target costs and loses. Giving x, with lower <= x <= upper, uses w * x of the budget.
// Where y is needed, holding h = stock + x then loses
// kappa * [(1 - alpha) * (g(h) - g(y))+ + alpha * (g(y) - g(h))+].
struct Terms {
  std::vector<double> w;
  std::vector<double> kappa;
  std::vector<double> alpha;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> stock;
  std::vector<const Curve*> curves;  // Null for g(x) = x; empty if that holds for all.
  Groups groups;
  // Empty, or the sizes of which amounts must be whole multiples, as `lower` and `upper` then are.
  std::vector<double> pack{};  // NOLINT(readability-redundant-member-init): callers omit it.

  std::size_t size() const { return w.size(); }
  const Curve* curve(const std::size_t i) const { return curves.empty() ? nullptr : curves[i]; }

  double cost(const std::vector<double>& plan) const {
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i) sum += w[i] * plan[i];
    return sum;
  }

  // Without the groups.
  Terms subset(const Targets& targets) const {
    return {pick(w, targets),     pick(kappa, targets), pick(alpha, targets),  pick(lower, targets),
            pick(upper, targets), pick(stock, targets), pick(curves, targets), {},
            pick(pack, targets)};
  }
};

using Forecasts = std::vector<DistributionPointer>;

struct PlanRules {
  double min_level = 0;
  bool whole_units = false;  // Needs equal w, and whole lower and upper limits. Packs overrule it.
  // What a plan in packs is for. A score needs it proven best, and a share needs no search.
  enum class Purpose : std::uint8_t { kPlan, kScore, kShare } purpose = Purpose::kPlan;
  // Where surplus costs nothing, hand out a budget that exceeds all possible need.
  bool spend_surplus = true;
  bool keep_iterates = false;
};

// Stops one problem, for a cause that lies with one of its targets.
struct TargetFault : std::runtime_error {
  TargetFault(const std::size_t index, const Fault kind, const double where)
      : std::runtime_error("a target cannot be planned"), target(index), fault(kind), at(where) {}
  std::size_t target;
  Fault fault;
  double at;
};

}  // namespace allocast

#endif
