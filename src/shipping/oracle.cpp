#include "shipping/oracle.h"

#include <algorithm>
#include <vector>

#include "shipping/season_network.h"

namespace allocast {
namespace {

class FlowOrders final : public Policy {
 public:
  explicit FlowOrders(const SeasonNetwork& network) : network_(network) {}

  // The simulator's sums are rounded and the flow's are not, so orders are cut to what is there.
  Orders decide(const State& state, Heartbeat& /*heartbeat*/) override {
    Orders orders = network_.orders(state.period);
    double store = state.store;
    std::vector<double> stock = state.stock;
    for (Shipment& order : orders) {
      double& source = order.from == Shipment::kStore ? store : stock[order.from];
      order.units = std::min(order.units, source);
      source -= order.units;
    }
    return orders;
  }

 private:
  const SeasonNetwork& network_;
};

}  // namespace

Ledger play_oracle(const Logistics& logistics, const State& start, const Needs& needs,
                   Heartbeat& heartbeat) {
  SeasonNetwork network(logistics, start, needs);
  network.solve(heartbeat);
  const std::vector<double> served = network.served();
  FlowOrders policy(network);
  Ledger ledger = simulate(logistics, start, {served.data(), needs.n_places, needs.n_periods},
                           policy, heartbeat);
  for (std::size_t cell = 0; cell < served.size(); ++cell) {
    const double unserved = needs.values[cell] - served[cell];
    ledger.unmet[cell] += unserved;
    ledger.cost[cell / needs.n_places] += unserved;
  }
  return ledger;
}

}  // namespace allocast
