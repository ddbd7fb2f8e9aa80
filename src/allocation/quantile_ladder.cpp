#include "allocation/quantile_ladder.h"

#include <algorithm>
#include <cmath>

namespace allocast {

QuantileLadder::QuantileLadder(const ForecastTable& table, const Job& job, const Targets& targets,
                               const Terms& terms) {
  const QuantileRules rules =
      table.rules_for(job.first_target, job.first_target + job.terms.size());
  ForecastBuffer buffer;
  Findings already_reported;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    table.read(job.first_target + targets[i], rules, buffer, already_reported);
    if (i == 0) {
      for (const Entry& entry : buffer.entries) rungs_.push_back({entry.id, 0, {}});
    }
    for (Rung& rung : rungs_) {
      const Entry* const entry = entry_at_level(buffer.entries, rung.level);
      if (entry == nullptr) continue;
      rung.plan.push_back(
          std::clamp(entry->value - terms.stock[i], terms.lower[i], terms.upper[i]));
    }
    job.heartbeat.beat(table.work(job.first_target + targets[i]));
  }
  const auto has_gap = [&](const Rung& rung) { return rung.plan.size() < terms.size(); };
  rungs_.erase(std::remove_if(rungs_.begin(), rungs_.end(), has_gap), rungs_.end());
  for (Rung& rung : rungs_) rung.cost = terms.cost(rung.plan);
}

std::optional<QuantileLadder::Step> QuantileLadder::find(const double budget) const {
  const double rounding = 1e-12 * budget;
  const auto high = std::partition_point(rungs_.begin(), rungs_.end(), [&](const Rung& rung) {
    return rung.cost <= budget + rounding;
  });
  if (high == rungs_.begin()) return std::nullopt;
  const Rung& low = *(high - 1);
  if (budget <= low.cost + rounding) return Step{low, low, 0};
  if (high == rungs_.end()) return std::nullopt;
  return Step{low, *high, (budget - low.cost) / (high->cost - low.cost)};
}

}  // namespace allocast
