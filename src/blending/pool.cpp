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

void add_losses(const std::vector<const double*>& columns, const std::vector<double>& levels,
                const std::vector<Seat>& seats, const std::size_t place, const double need) {
  if (std::isnan(need)) return;
  std::vector<WeightedValue> losses;
  std::vector<SeatLoss*> scored;
  for (const Seat& seat : seats) {
    double loss = 0;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const double error = need - columns[i][seat.first_row + place];
      loss += error * (levels.at(i) - (error < 0 ? 1 : 0));
    }
    if (!std::isfinite(loss) || !(seat.weight > 0)) continue;
    seat.loss->own += loss;
    losses.push_back({loss, seat.weight});
    scored.push_back(seat.loss);
  }
  const double usual = pooled_quantile(losses);
  for (SeatLoss* const loss : scored) loss->usual += usual;
}

}  // namespace allocast
