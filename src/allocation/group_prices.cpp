#include "allocation/group_prices.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "allocation/gains.h"
#include "allocation/groups.h"
#include "allocation/whole_units.h"

namespace allocast {
namespace {

// Sums and interpolated amounts miss their limits and their forecasts' steps by less than this
// share.
constexpr double kRounding = 1e-11;

// Per unit of budget: the most that some targets gain from more, and the least they lose from less.
struct Margin {
  double gain = -kInfinity;
  double loss = kInfinity;

  void include(const Margin& other) {
    gain = std::max(gain, other.gain);
    loss = std::min(loss, other.loss);
  }
};

double benefit_at(const Terms& terms, const Distribution& forecast, const std::size_t i,
                  const double amount) {
  const double holding = terms.stock[i] + amount;
  const double slope = terms.curve(i) == nullptr ? 1 : terms.curve(i)->slope({holding}).front();
  return terms.kappa[i] * slope * (std::exp(forecast.log_survival(holding)) - (1 - terms.alpha[i]));
}

// `total` is the sum that the amount was fitted to, whose rounding it carries.
Margin margin_of(const Terms& terms, const Distribution& forecast, const std::size_t i,
                 const double amount, const double total, const bool whole_units) {
  const double step = whole_units ? 0.5 : kRounding * (terms.stock[i] + total / terms.w[i]);
  Margin margin;
  if (amount + step < terms.upper[i]) {
    margin.gain = whole_units ? gain_of(terms, forecast, i, amount, 1).value
                              : benefit_at(terms, forecast, i, amount + step);
  }
  if (amount - step > terms.lower[i]) {
    margin.loss = whole_units ? gain_of(terms, forecast, i, amount - 1, 1).value
                              : benefit_at(terms, forecast, i, amount - step);
  }
  return {margin.gain / terms.w[i], margin.loss / terms.w[i]};
}

// A group, or the whole problem.
struct Node {
  double total = 0;
  bool at_floor = false;
  bool at_cap = false;
  Margin inside;
  Margin around;  // Of all that can trade with its children.

  // What its members offer to the rest: nothing that would cross a limit.
  Margin outwards() const { return closed(inside, at_cap, at_floor); }
  Margin inwards(const Margin& rest) const { return closed(rest, at_floor, at_cap); }

  static Margin closed(Margin margin, const bool to_gains, const bool to_losses) {
    if (to_gains) margin.gain = -kInfinity;
    if (to_losses) margin.loss = kInfinity;
    return margin;
  }
};

}  // namespace

GroupPrices group_prices(const Terms& terms, const Forecasts& forecasts,
                         const std::vector<double>& plan, const double budget,
                         const bool whole_units, Heartbeat& heartbeat) {
  const Groups& groups = terms.groups;
  std::vector<double> prices(groups.size());
  std::vector<Node> nodes(groups.size());
  Node whole;
  whole.total = terms.cost(plan);
  const auto node_of = [&](const int group) -> Node& {
    return group == Groups::kNone ? whole : nodes[group];
  };

  const std::vector<double> costs = group_costs(terms, plan);
  bool any_at_limit = false;
  for (std::size_t group = groups.size(); group-- > 0;) {
    Node& node = nodes[group];
    node.at_floor =
        groups.lower[group] > 0 && costs[group] <= groups.lower[group] * (1 + kRounding);
    node.at_cap = costs[group] >= groups.upper[group] * (1 - kRounding);
    node.total = node.at_floor || node.at_cap ? costs[group] : node_of(groups.parent[group]).total;
    any_at_limit = any_at_limit || node.at_floor || node.at_cap;
  }
  if (!any_at_limit) return {prices, kInfinity};

  for (std::size_t i = 0; i < terms.size(); ++i) {
    Node& node = node_of(groups.of_target[i]);
    node.inside.include(margin_of(terms, *forecasts[i], i, plan[i], node.total, whole_units));
    heartbeat.beat(500);
  }
  for (std::size_t group = 0; group < groups.size(); ++group) {
    node_of(groups.parent[group]).inside.include(nodes[group].outwards());
  }

  // Budget can always be left unspent, and what is unspent costs nothing to use.
  const double usable =
      whole_units ? terms.w.front() * whole_units_in(budget, terms.w.front()) : budget;
  whole.around = {0, whole.total < usable * (1 - kRounding) ? 0 : kInfinity};
  whole.around.include(whole.inside);
  for (std::size_t group = groups.size(); group-- > 0;) {
    Node& node = nodes[group];
    const Margin rest = node_of(groups.parent[group]).around;
    if (node.at_cap) prices[group] += std::max(0.0, node.inside.gain - rest.loss);
    if (node.at_floor) prices[group] -= std::max(0.0, rest.gain - node.inside.loss);
    node.around = node.inwards(rest);
    node.around.include(node.inside);
  }
  return {prices, std::max(0.0, whole.inside.gain)};
}

}  // namespace allocast
