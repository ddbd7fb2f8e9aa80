#include "blending/pool.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "numeric/constants.h"

namespace allocast {

double pooled_quantile(std::vector<WeightedValue>& values) {
  constexpr double kTrimmed = 0.2;
  std::sort(values.begin(), values.end(), [](const WeightedValue& a, const WeightedValue& b) {
    return std::tie(a.value, a.weight) < std::tie(b.value, b.weight);
  });
  double total = 0;
  for (const WeightedValue& one : values) total += one.weight;
  if (!(total > 0)) return kNaN;

  const auto kept_below = [&](const double weight) {
    return std::clamp(weight / total, kTrimmed, 1 - kTrimmed);
  };
  // Summed as steps up from the lowest value that counts, so that equal values give that value.
  double lowest = kNaN;
  double rise = 0;
  double below = 0;
  for (const WeightedValue& one : values) {
    const double share = kept_below(below + one.weight) - kept_below(below);
    below += one.weight;
    if (share == 0) continue;
    if (std::isnan(lowest)) lowest = one.value;
    rise += share * (one.value - lowest);
  }
  return lowest + rise / (1 - 2 * kTrimmed);
}

}  // namespace allocast
