#ifndef ALLOCAST_SHIPPING_SEASON_NETWORK_H_
#define ALLOCAST_SHIPPING_SEASON_NETWORK_H_

#include <cstddef>
#include <vector>

#include "shipping/flow_network.h"
#include "shipping/simulator.h"

namespace allocast {

// A season as a flow of units through time. In each period a place has two nodes: `free`, from
// which it may transfer, and `ready`, which arrivals join. From `ready` a unit is held to the next
// period's `free`, or serves, at a cost of -1, and is `free` again after its stay. The store, and
// transfers at one cost for all pairs, reach the places through one hub a period. No arc leaves a
// closed place's `free` for another place, and none joins its `ready` from one. Whatever outlasts
// the season goes to the sink.
class SeasonNetwork {
 public:
  SeasonNetwork(const Logistics& logistics, const State& start, const Needs& needs);

  void solve(Heartbeat& heartbeat) { network_.solve(heartbeat); }

  std::vector<double> served() const;  // Laid out as in Needs.
  Orders orders(std::size_t period) const;

 private:
  using Index = FlowNetwork::Index;
  using Amount = FlowNetwork::Amount;
  using Cost = FlowNetwork::Cost;

  // An arc that is all of a shipment, or its way to or from a hub.
  struct Leg {
    Index arc;
    std::size_t from;
    std::size_t to;
  };
  struct Service {
    Index arc;
    std::size_t cell;
  };
  static constexpr std::size_t kHub = Shipment::kStore - 1;

  void choose_scales(const State& start);
  void add_supplies(const State& start);
  void add_hub(std::size_t period);
  void add_place(std::size_t place);
  void add_routes(std::size_t place, std::size_t period);
  void add_grid(std::size_t period, bool by_column);
  void add_leg(std::size_t period, std::size_t from, std::size_t to, Index tail, Index head,
               Cost cost);

  Index free(std::size_t place, std::size_t period) const;
  Index ready(std::size_t place, std::size_t period) const;
  Index store(std::size_t period) const;
  Index hub(std::size_t period) const;
  Index gate(std::size_t period, bool is_exit, bool by_column, std::size_t line) const;
  Index landing(std::size_t place, std::size_t period) const;
  bool arrives(std::size_t place, std::size_t period) const;
  bool allows_any_pair() const;
  Amount to_amount(double units) const;
  Cost to_cost(double cost) const;
  Cost to_transfer_cost(double cost) const;

  const Logistics& logistics_;
  const Needs& needs_;
  double total_need_ = 0;
  double dearest_transfer_ = 0;  // No dearer one can pay.
  double amount_scale_ = 1;
  double cost_scale_ = 1;
  std::size_t side_ = 0;  // Of the grid of places; 0 if transfers go through the hub.
  Index first_store_ = 0;
  Index first_gate_ = 0;
  FlowNetwork network_;
  std::vector<bool> delivers_;          // For each period, whether what is sent arrives anywhere.
  std::vector<std::vector<Leg>> legs_;  // For each period.
  std::vector<Service> services_;
};

}  // namespace allocast

#endif
