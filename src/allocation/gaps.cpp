#include "allocation/gaps.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "allocation/whole_units.h"

namespace allocast {
namespace {

// In whole units the difference is taken in units: 0.3 - 0.2 would not buy one at 0.1.
double left_of(const double limit, const double used, const Terms& terms, const bool whole_units) {
  if (!whole_units) return std::max(0.0, limit - used);
  const double w = terms.w.front();
  return w * std::max(0.0, whole_units_in(limit, w) - std::ceil(used / w * (1 - 1e-13)));
}

}  // namespace

std::vector<Remainder> remainders_of(const Job& job, const Targets& free, const Targets& pinned,
                                     const double* const fallback, const bool whole_units) {
  const Terms& terms = job.terms;
  std::vector<std::pair<double, std::size_t>> left;
  for (std::size_t k = 0; k < job.budgets.size(); ++k) {
    double used = 0;
    for (const std::size_t i : pinned) used += terms.w[i] * fallback[k * terms.size() + i];
    if (!std::isnan(used)) left.emplace_back(left_of(job.budgets[k], used, terms, whole_units), k);
  }
  // A larger budget can leave less, if the fallback grows faster than it.
  std::sort(left.begin(), left.end());

  std::vector<Remainder> remainders;
  for (const auto& [budget, k] : left) {
    if (remainders.empty()) remainders.push_back({terms.subset(free), {}, {}});
    remainders.back().budgets.push_back(budget);
    remainders.back().places.push_back(k);
  }
  return remainders;
}

}  // namespace allocast
