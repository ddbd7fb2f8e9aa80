#include "shipping/policy.h"

#include <utility>

#include "shipping/policy_orders.h"
#include "shipping/policy_worth.h"

namespace allocast {

ForecastPolicy::ForecastPolicy(Logistics logistics, Outlook outlook, PolicyRules rules)
    : logistics_(std::move(logistics)),
      rules_(std::move(rules)),
      trajectories_(std::move(outlook), periods_weighed(logistics_)) {}

Orders ForecastPolicy::decide(const State& state, Heartbeat& heartbeat) {
  if (state.store <= 0 && !logistics_.allows_transfers()) return {};
  trajectories_.start_at(state.period);
  const Workers workers{rules_.threads, [&heartbeat] { heartbeat.beat(std::size_t{1} << 20U); }};
  const std::vector<WorthCurve> curves = weigh_units(logistics_, state, trajectories_, workers);
  return best_orders(logistics_, state, curves, rules_.packs, rules_.limits, rules_.tolerance,
                     heartbeat);
}

}  // namespace allocast
