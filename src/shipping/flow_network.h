#ifndef ALLOCAST_SHIPPING_FLOW_NETWORK_H_
#define ALLOCAST_SHIPPING_FLOW_NETWORK_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "numeric/workers.h"

namespace allocast {

// A minimum-cost flow from nodes with a supply to one sink, by the network simplex method. Amounts
// and costs are integers, so no comparison needs a tolerance.
//
// The arcs form no directed cycle, and every node but the sink has an unlimited arc out. The first
// such arcs are then a feasible tree to start from.
//
// Potentials are not kept up to date, but summed along the tree when an arc is priced. In a
// season's network the tree is shallow and wide: a pivot can move thousands of places that hang
// from one hub, while no path is longer than a few times the number of periods.
class FlowNetwork {
 public:
  using Index = std::uint32_t;
  using Amount = std::int64_t;
  using Cost = std::int64_t;

  static constexpr Index kSink = 0;
  static constexpr Amount kUnlimited = std::numeric_limits<Amount>::max();

  FlowNetwork() : nodes_(1), supply_(1) {}

  // Returns the first of `count` new nodes.
  Index add_nodes(std::size_t count);
  void add_supply(const Index node, const Amount amount) { supply_[node] += amount; }
  // Arcs are priced in the order in which they were added, fastest if neighbours share nodes.
  Index add_arc(Index from, Index to, Cost cost, Amount capacity = kUnlimited);

  // The total supply, and the number of nodes times the largest cost, must be below 2^61.
  void solve(Heartbeat& heartbeat);

  Amount flow(const Index arc) const { return arcs_[arc].flow; }

 private:
  static constexpr Index kNone = std::numeric_limits<Index>::max();

  struct Arc {
    Index from;
    Index to;
    Cost cost;
    Amount capacity;
    Amount flow;
  };

  // A node's link to its parent in the tree, whose root is the sink.
  struct Node {
    Index parent = kNone;
    Index arc = kNone;
    Cost cost_up = 0;         // Of sending a unit to the parent.
    Cost potential = 0;       // Of sending it on to the sink.
    std::uint64_t pivot = 0;  // `potential` and `depth` hold only if this is `pivots_`.
    Index depth = 0;
    bool points_up = true;  // Whether the arc leads to the parent.
  };

  void plant_tree();
  const Node& priced(Index node);
  Cost saving(const Arc& arc);
  Amount room(const Node& node, bool upwards) const;
  void pivot(Index entering);
  void hang(Index node, Index parent, Index arc, Index last);

  std::vector<Node> nodes_;
  std::vector<Amount> supply_;
  std::vector<Arc> arcs_;
  std::vector<Index> path_;
  std::uint64_t pivots_ = 1;
};

}  // namespace allocast

#endif
