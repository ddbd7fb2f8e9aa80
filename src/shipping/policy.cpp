#include "shipping/policy.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "shipping/policy_orders.h"
#include "shipping/policy_worth.h"
#include "shipping/projection.h"
#include "shipping/simulator.h"

namespace allocast {
namespace {

// The expected unmet need, and the chance of any.
std::pair<double, double> shortage_of(const Lanes& lack, const Lanes& need) {
  double unmet = 0;
  double risk = 0;
  for (std::size_t s = 0; s < kTrajectories; ++s) {
    // Single precision must not turn a need that is just met into a shortage.
    if (lack[s] <= 1e-5F * need[s]) continue;
    unmet += lack[s] / static_cast<double>(kTrajectories);
    risk += 1.0 / kTrajectories;
  }
  return {unmet, risk};
}

}  // namespace

ForecastPolicy::ForecastPolicy(Logistics logistics, Outlook outlook, PolicyRules rules)
    : logistics_(std::move(logistics)),
      rules_(std::move(rules)),
      trajectories_(std::move(outlook), periods_weighed(logistics_)) {}

Orders ForecastPolicy::decide(const State& state, Heartbeat& heartbeat) {
  if (state.store <= 0 && !logistics_.allows_transfers()) return {};
  trajectories_.start_at(state.period);
  const Workers workers{rules_.threads, [&heartbeat] { heartbeat.beat(std::size_t{1} << 20U); }};
  const std::vector<WorthCurve> curves = weigh_units(logistics_, state, trajectories_, workers);
  return best_orders(logistics_, state, curves, rules_.packs, rules_.tolerance, heartbeat);
}

std::vector<Prospect> ForecastPolicy::prospects(const State& state, const Orders& orders) {
  trajectories_.start_at(state.period);
  State after = state;
  dispatch(logistics_, orders, after);
  std::vector<Prospect> all(logistics_.n_places());
  Paths need;
  Paths lack;
  for (std::size_t place = 0; place < all.size(); ++place) {
    Prospect& prospect = all[place];
    const std::size_t arrival = logistics_.lead_times[place];
    trajectories_.draw(place, need);
    project_lack(logistics_, state, place, arrival, need, lack);
    prospect.expected_stock = expected_stock(need[arrival], lack[arrival]);
    std::tie(prospect.expected_unmet_without, prospect.risk_without) =
        shortage_of(lack[arrival], need[arrival]);
    project_lack(logistics_, after, place, arrival, need, lack);
    std::tie(prospect.expected_unmet, prospect.risk) = shortage_of(lack[arrival], need[arrival]);
    Lanes& sorted = need[arrival];
    std::sort(sorted.begin(), sorted.end());
    prospect.expected_need = std::accumulate(sorted.begin(), sorted.end(), 0.0) / kTrajectories;
    prospect.lower = sorted[kTrajectories / 20];
    prospect.median = (sorted[kTrajectories / 2 - 1] + sorted[kTrajectories / 2]) / 2;
    prospect.upper = sorted[kTrajectories - 1 - kTrajectories / 20];
  }
  return all;
}

}  // namespace allocast
