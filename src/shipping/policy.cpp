#include "shipping/policy.h"

#include <utility>

#include "shipping/policy_orders.h"
#include "shipping/policy_worth.h"

namespace allocast {

ForecastPolicy::ForecastPolicy(Logistics logistics, const Outlook& outlook, PolicyRules rules)
    : logistics_(std::move(logistics)),
      rules_(std::move(rules)),
      horizon_(logistics_, outlook.days, outlook.tuning),
      trajectories_(outlook, horizon_.n_periods) {}

Orders ForecastPolicy::decide(const State& state, Heartbeat& heartbeat) {
  if (state.store <= 0 && !logistics_.allows_transfers()) return {};
  trajectories_.start_at(state.period);
  const Workers workers{rules_.threads, [&heartbeat] { heartbeat.beat(std::size_t{1} << 20U); }};
  const Tuning& tuning = trajectories_.coming().outlook().tuning;
  const std::vector<WorthCurve> curves =
      weigh_units({logistics_, state, trajectories_, horizon_, tuning, workers});
  return best_orders(logistics_, state, curves, rules_.packs, rules_.limits, rules_.tolerance,
                     tuning.least_gain, heartbeat);
}

}  // namespace allocast
