#ifndef ALLOCAST_SHIPPING_POLICY_H_
#define ALLOCAST_SHIPPING_POLICY_H_

#include <cstddef>
#include <vector>

#include "outlook/outlook.h"
#include "outlook/trajectories.h"
#include "shipping/logistics.h"
#include "shipping/policy_orders.h"
#include "shipping/reach.h"
#include "shipping/state.h"

namespace allocast {

struct PolicyRules {
  std::vector<double> packs;  // For each place; 0 where any amount can be sent.
  double tolerance = 0;       // The worth that a unit may give up, to make shares more even.
  std::size_t threads = 1;
  ShipLimits limits = {};
};

// One place's need in the period of arrival, and how it fares with and without some orders.
struct Prospect {
  double expected_need;
  double expected_stock;  // At hand before any need is served, without the orders.
  double lower;           // The quantiles at 0.05, 0.5 and 0.95.
  double median;
  double upper;
  double expected_unmet;
  double risk;
  double expected_unmet_without;
  double risk_without;
};

// Ships from forecasts: it draws trajectories, weighs units on them, and places the best orders.
class ForecastPolicy final : public Policy {
 public:
  // The outlook's arrays outlive the policy.
  ForecastPolicy(Logistics logistics, const Outlook& outlook, PolicyRules rules);

  Orders decide(const State& state, Heartbeat& heartbeat) override;

  // On the trajectories that decide() uses. `state` is as that saw it.
  std::vector<Prospect> prospects(const State& state, const Orders& orders);

 private:
  Logistics logistics_;
  PolicyRules rules_;
  Horizon horizon_;
  Trajectories trajectories_;
};

}  // namespace allocast

#endif
