#include "shipping/flow_network.h"

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace allocast {
namespace {

// The best arc of this many enters the tree.
constexpr std::size_t kArcsPerBlock = 32;

}  // namespace

FlowNetwork::Index FlowNetwork::add_nodes(const std::size_t count) {
  const std::size_t first = nodes_.size();
  if (first + count >= kNone) throw std::length_error("The network has too many nodes.");
  nodes_.resize(first + count);
  supply_.resize(first + count);
  return static_cast<Index>(first);
}

FlowNetwork::Index FlowNetwork::add_arc(const Index from, const Index to, const Cost cost,
                                        const Amount capacity) {
  if (arcs_.size() >= kNone) throw std::length_error("The network has too many arcs.");
  arcs_.push_back({from, to, cost, capacity, 0});
  return static_cast<Index>(arcs_.size() - 1);
}

void FlowNetwork::plant_tree() {
  std::vector<Index> n_children(nodes_.size());
  for (Index k = 0; k < arcs_.size(); ++k) {
    const Arc& arc = arcs_[k];
    if (arc.capacity != kUnlimited || nodes_[arc.from].arc != kNone) continue;
    nodes_[arc.from] = {arc.to, k, arc.cost};
    ++n_children[arc.to];
  }
  // Supply drains to the sink, from the leaves inwards.
  for (Index leaf = 1; leaf < nodes_.size(); ++leaf) {
    for (Index node = leaf; node != kSink && n_children[node] == 0; node = nodes_[node].parent) {
      const Node& link = nodes_[node];
      if (link.arc == kNone) throw std::logic_error("A node has no unlimited arc out.");
      arcs_[link.arc].flow = supply_[node];
      supply_[link.parent] += supply_[node];
      --n_children[link.parent];
      n_children[node] = kNone;
    }
  }
  nodes_[kSink].pivot = pivots_;
}

const FlowNetwork::Node& FlowNetwork::priced(const Index node) {
  for (Index at = node; nodes_[at].pivot != pivots_; at = nodes_[at].parent) path_.push_back(at);
  for (; !path_.empty(); path_.pop_back()) {
    Node& own = nodes_[path_.back()];
    const Node& parent = nodes_[own.parent];
    own.potential = parent.potential + own.cost_up;
    own.depth = parent.depth + 1;
    own.pivot = pivots_;
  }
  return nodes_[node];
}

// For each unit sent round the cycle that the arc closes; 0 for an arc of the tree.
FlowNetwork::Cost FlowNetwork::saving(const Arc& arc) {
  const Cost reduced = arc.cost + priced(arc.to).potential - priced(arc.from).potential;
  return arc.flow == 0 ? -reduced : reduced;
}

FlowNetwork::Amount FlowNetwork::room(const Node& node, const bool upwards) const {
  const Arc& arc = arcs_[node.arc];
  return node.points_up == upwards ? arc.capacity - arc.flow : arc.flow;
}

// Flow goes down the tree from the apex to `tail`, along the entering arc, and up from `head`. Of
// the arcs that block it, the last in that order leaves. Every node can then still send flow to the
// sink along the tree, which rules out cycling.
void FlowNetwork::pivot(const Index entering) {
  Arc& arc = arcs_[entering];
  const bool forwards = arc.flow == 0;
  const Index tail = forwards ? arc.from : arc.to;
  const Index head = forwards ? arc.to : arc.from;
  Amount down_room = arc.capacity;
  Amount up_room = kUnlimited;
  Index down_block = kNone;
  Index up_block = kNone;
  Index apex = tail;
  for (Index up = head; up != apex;) {
    if (nodes_[apex].depth > nodes_[up].depth) {
      const Amount own = room(nodes_[apex], false);
      if (own < down_room) std::tie(down_room, down_block) = std::pair(own, apex);
      apex = nodes_[apex].parent;
    } else {
      const Amount own = room(nodes_[up], true);
      if (own <= up_room) std::tie(up_room, up_block) = std::pair(own, up);
      up = nodes_[up].parent;
    }
  }
  const Amount amount = std::min(down_room, up_room);
  if (amount > 0) {
    arc.flow += forwards ? amount : -amount;
    for (const auto& [start, upwards] : {std::pair(tail, false), std::pair(head, true)}) {
      for (Index at = start; at != apex; at = nodes_[at].parent) {
        arcs_[nodes_[at].arc].flow += nodes_[at].points_up == upwards ? amount : -amount;
      }
    }
  }
  if (up_block != kNone && up_room <= down_room) {
    hang(head, tail, entering, up_block);
  } else if (down_block != kNone) {
    hang(tail, head, entering, down_block);
  }
}

// Hangs `node` from `parent` by `arc`, and turns round the path from `node` up to `last`.
void FlowNetwork::hang(Index node, Index parent, Index arc, const Index last) {
  while (true) {
    const Node old = nodes_[node];
    Node& link = nodes_[node];
    link.parent = parent;
    link.arc = arc;
    link.points_up = arcs_[arc].from == node;
    link.cost_up = link.points_up ? arcs_[arc].cost : -arcs_[arc].cost;
    if (node == last) break;
    parent = std::exchange(node, old.parent);
    arc = old.arc;
  }
  nodes_[kSink].pivot = ++pivots_;
}

void FlowNetwork::solve(Heartbeat& heartbeat) {
  plant_tree();
  Index next = 0;
  for (std::size_t in_vain = 0; in_vain < arcs_.size();) {
    Index best = kNone;
    Cost most = 0;
    for (std::size_t k = 0; k < kArcsPerBlock; ++k) {
      const Cost own = saving(arcs_[next]);
      if (own > most) std::tie(most, best) = std::pair(own, next);
      if (++next == arcs_.size()) next = 0;
    }
    in_vain = best == kNone ? in_vain + kArcsPerBlock : 0;
    if (best != kNone) pivot(best);
    heartbeat.beat(8 * kArcsPerBlock);
  }
}

}  // namespace allocast
