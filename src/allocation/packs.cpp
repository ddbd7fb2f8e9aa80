#include "allocation/packs.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <queue>
#include <tuple>

#include "allocation/edge_rules.h"
#include "allocation/pack_prices.h"
#include "allocation/pack_search.h"

namespace allocast {
namespace {

// Adds and removes packs within one node, the best bargains first, and keeps the limits inside it.
class Greedy {
 public:
  Greedy(PackLines& order, const std::size_t node, std::vector<double>& counts,
         std::vector<double>& spent)
      : order_(order), node_(node), own_(order.nodes()[node]), counts_(counts), spent_(spent) {}

  // Sums the spending afresh, and says whether all the limits hold.
  bool is_feasible() { return add_up(node_); }

  void repair() {
    is_feasible();
    move(1, -kInfinity, [&] { return own_.least() - spent_[node_]; });
    move(-1, -kInfinity, [&] { return spent_[node_] - own_.most(); });
  }

  // With the packs that fit and are worth at least `price`.
  void fill(const double price) {
    move(1, price, [&] { return own_.most() - spent_[node_]; });
  }

 private:
  bool add_up(const std::size_t at) {
    const PackLines::Node& node = order_.nodes()[at];
    spent_[at] = order_.cost_of(node.members, counts_);
    bool keeps = spent_[at] >= node.least() && spent_[at] <= node.most();
    for (const std::size_t child : node.children) keeps = add_up(child) && keeps;
    return keeps;
  }

  // How many packs a line can gain, or lose if `way` is -1.
  double room(const std::size_t i, const double way) const {
    const PackLines::Line& line = order_.lines()[i];
    double packs = way > 0 ? line.most - counts_[i] : counts_[i] - line.least;
    for (std::size_t at = line.node; at <= node_; at = order_.nodes()[at].parent) {
      const PackLines::Node& node = order_.nodes()[at];
      const double left = way > 0 ? node.most() - spent_[at] : spent_[at] - node.least();
      packs = std::min(packs, std::floor(left / line.cost));
    }
    return packs;
  }

  template <typename Wanting>
  void move(const double way, const double price, const Wanting& wanting) {
    if (wanting() <= 0) return;
    // Ties go to the line that lies furthest from the plan that splits packs.
    std::priority_queue<std::tuple<double, double, std::size_t>> queue;
    const auto offer = [&](const std::size_t i) {
      if (room(i, way) < 1) return;
      const double worth = order_.worth(i, way > 0 ? counts_[i] : counts_[i] - 1);
      if (worth >= price)
        queue.emplace(way * worth, way * (order_.lines()[i].hint - counts_[i]), i);
    };
    for (const std::size_t i : own_.members) offer(i);
    while (!queue.empty() && wanting() > 0) {
      const std::size_t i = std::get<2>(queue.top());
      const PackLines::Line& line = order_.lines()[i];
      // Tiny packs go many at a time, or filling the room of a large one could take for ever.
      const double share = wanting() / (8 * line.cost * static_cast<double>(queue.size()));
      double packs = std::min(room(i, way), std::max(1.0, std::floor(share)));
      queue.pop();
      if (packs < 1) continue;
      if (way > 0)
        packs = order_.wanted(i, price, true, {counts_[i] + 1, counts_[i] + packs},
                              counts_[i] + packs) -
                counts_[i];
      counts_[i] += way * packs;
      for (std::size_t at = line.node; at <= node_; at = order_.nodes()[at].parent) {
        spent_[at] += way * packs * line.cost;
      }
      order_.heartbeat().beat(50);
      offer(i);
    }
  }

  PackLines& order_;
  std::size_t node_;
  const PackLines::Node& own_;
  std::vector<double>& counts_;
  std::vector<double>& spent_;  // Per node.
};

// Steps of the search, at about 10 ns each. The greedy plan's gap shrinks as lines are added, so a
// long order is given fewer.
double work_for(const PlanRules& rules, const std::size_t n_lines) {
  if (rules.purpose == PlanRules::Purpose::kShare) return 1e5;
  if (rules.purpose == PlanRules::Purpose::kScore || n_lines <= 20) return 5e7;
  return n_lines <= 1000 ? 1e7 : 1e6;
}

}  // namespace

PackedPlan pack_plan(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
                     const std::vector<double>& divisible, const double budget,
                     Heartbeat& heartbeat) {
  PackLines order(terms, forecasts, divisible, budget, heartbeat);
  const PackPrices prices = price_packs(order);
  PackSearch search(order, prices);
  std::vector<double> counts = prices.counts;
  for (double& count : counts) count = std::floor(count + 1e-9);
  std::vector<double> spent(order.nodes().size());
  // Small change is not spent on packs that nobody will need, unless the budget exceeds all need.
  const bool has_surplus = spends_surplus(terms, rules) && prices.of_node.back() == 0;
  const double least_worth = has_surplus ? 0 : std::nextafter(0.0, 1.0);

  for (std::size_t at = 0; at < order.nodes().size(); ++at) {
    const PackLines::Node& node = order.nodes()[at];
    const bool is_root = at == order.root();
    Greedy greedy(order, at, counts, spent);
    greedy.repair();
    if (is_root) {
      greedy.fill(least_worth);
    } else if (prices.of_node[at] > prices.of_node[node.parent]) {
      greedy.fill(std::nextafter(prices.of_node[node.parent], kInfinity));
    }
    const bool is_feasible = greedy.is_feasible();
    const double share =
        static_cast<double>(node.members.size()) / static_cast<double>(terms.size());
    const double work = is_feasible ? std::max(5e4, share * work_for(rules, terms.size())) : 5e7;
    if (!search.improve(at, is_feasible, work, counts)) {
      throw TargetFault(node.members.empty() ? 0 : node.members.front(), Fault::kNoPacks, budget);
    }
    // The search leaves out packs that gain nothing.
    if (is_root && greedy.is_feasible()) greedy.fill(least_worth);
  }

  PackedPlan packed{counts, prices.of_node.back(), search.gap(counts)};
  if (packed.gap > 0 && rules.purpose == PlanRules::Purpose::kScore) {
    throw TargetFault(0, Fault::kUnprovenPacks, budget);
  }
  for (std::size_t i = 0; i < terms.size(); ++i) packed.plan[i] *= terms.pack[i];
  return packed;
}

}  // namespace allocast
