#include "allocation/pack_search.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace allocast {
namespace {

constexpr int kNoStep = -1;

}  // namespace

PackSearch::PackSearch(PackLines& order, const PackPrices& prices)
    : order_(order), prices_(prices.of_node), least_(order.nodes().size()) {
  favourite_.reserve(order.lines().size());
  for (std::size_t i = 0; i < order.lines().size(); ++i) {
    const PackLines::Line& line = order.lines()[i];
    const double price = prices_[line.node];
    const double near = std::floor(prices.counts[i]);
    const double low = order.wanted(i, price, false, {line.least, line.most}, near);
    favourite_.push_back(order.wanted(i, price, true, {low, std::max(low, near)}, near));
  }
}

// A price above the parent's is a cap's, and one below it a floor's.
double PackSearch::price_of_slack(const std::size_t node, const double cost) const {
  const PackLines::Node& own = order_.nodes()[node];
  const double extra = prices_[node] - (node == order_.root() ? 0 : prices_[own.parent]);
  if (extra == 0) return 0;
  return std::max(0.0, extra * ((extra > 0 ? own.upper : own.lower) - cost));
}

double PackSearch::regret(const std::size_t node, const std::vector<double>& counts) const {
  const PackLines::Node& own = order_.nodes()[node];
  double sum = price_of_slack(node, order_.cost_of(own.members, counts));
  for (const std::size_t i : own.own) {
    const double paid = prices_[node] * order_.lines()[i].cost * (counts[i] - favourite_[i]);
    sum += std::max(0.0, paid - order_.gain(i, favourite_[i], counts[i]));
  }
  for (const std::size_t child : own.children) sum += regret(child, counts);
  return sum;
}

double PackSearch::least_of_children(const std::size_t node) const {
  double sum = 0;
  for (const std::size_t child : order_.nodes()[node].children) sum += least_[child];
  return sum;
}

// Worths are kept to 12 digits, so regrets within this of each other tie.
double PackSearch::noise(const std::size_t node) const {
  double sum = 0;
  for (const std::size_t i : order_.nodes()[node].members) {
    const PackLines::Line& line = order_.lines()[i];
    sum += std::abs(prices_[line.node]) * line.cost * (favourite_[i] + 10);
  }
  return 1e-12 * sum;
}

// The least regret that a node adds if its remaining parts' best choices would bring it to `cost`.
// It is convex in the final cost, so that is the nearest allowed, or a limit.
double PackSearch::least_to_come(const std::size_t node, const double cost,
                                 const double rate) const {
  const PackLines::Node& own = order_.nodes()[node];
  const auto ending_at = [&](const double end) {
    if (std::isinf(end)) return kInfinity;
    return (end == cost ? 0 : rate * std::abs(end - cost)) + price_of_slack(node, end);
  };
  const double nearest = std::min(std::max(cost, own.least()), own.most());
  return std::min({ending_at(nearest), ending_at(own.lower), ending_at(own.upper)});
}

// A line's counts of at most the `allowed` regret, within `reach` packs of its favourite.
PackSearch::States PackSearch::choices(const std::size_t line, const double allowed,
                                       const double reach) {
  const PackLines::Line& own = order_.lines()[line];
  States states{{own.cost * favourite_[line], 0, kNoStep}};
  for (const double way : {-1.0, 1.0}) {
    double regret = 0;
    double count = favourite_[line] + way;
    while (count >= own.least && count <= own.most) {
      const double worth = order_.worth(line, way > 0 ? count - 1 : count);
      regret += std::max(0.0, way * (prices_[own.node] - worth) * own.cost);
      if (regret > allowed) break;
      if (std::abs(count - favourite_[line]) > reach) {
        is_complete_ = false;
        break;
      }
      states.push_back({own.cost * count, regret, static_cast<int>(steps_.size())});
      steps_.push_back({line, count, kNoStep, kNoStep});
      count += way;
    }
  }
  work_ -= 4 * static_cast<double>(states.size());
  return states;
}

// Those that have a choice, the most willing to stray first. The others go into `settled`.
std::vector<PackSearch::Part> PackSearch::parts_of(const std::size_t node, const double allowed,
                                                   State& settled) {
  const PackLines::Node& own = order_.nodes()[node];
  std::vector<Part> parts;
  const auto add = [&](States states) {
    const auto has_less_regret = [](const State& a, const State& b) { return a.regret < b.regret; };
    std::stable_sort(states.begin(), states.end(), has_less_regret);
    const State best = states.empty() ? State{0, kInfinity, kNoStep} : states.front();
    if (states.size() <= 1) {
      settled = {settled.cost + best.cost, settled.regret + best.regret,
                 join(settled.step, best.step)};
      return;
    }
    double rate = kInfinity;
    for (const State& state : states) {
      if (state.cost == best.cost) continue;
      rate = std::min(rate, (state.regret - best.regret) / std::abs(state.cost - best.cost));
    }
    parts.push_back({std::move(states), best, rate});
  };
  const double reach = 8 + 20000 / static_cast<double>(own.members.size() + 1);
  for (const std::size_t i : own.own) {
    if (work_ > 0) add(choices(i, allowed, reach));
  }
  for (const std::size_t child : own.children) {
    if (work_ > 0) add(list_plans(child, least_[child] - least_of_children(child) + allowed));
  }
  std::stable_sort(parts.begin(), parts.end(),
                   [](const Part& a, const Part& b) { return a.rate < b.rate; });
  return parts;
}

int PackSearch::join(const int first, const int second) {
  if (first == kNoStep || second == kNoStep) return std::max(first, second);
  steps_.push_back({0, kNaN, first, second});
  return static_cast<int>(steps_.size()) - 1;
}

// A cheaper state that gains as much is better, unless a floor may need the other's cost.
void PackSearch::drop_dominated(const std::size_t node, const double cost_to_come,
                                States& states) const {
  double floor = 0;
  for (std::size_t at = node; at < order_.root(); at = order_.nodes()[at].parent) {
    floor = std::max(floor, order_.nodes()[at].least());
  }
  std::sort(states.begin(), states.end(), [](const State& a, const State& b) {
    return std::tie(a.cost, a.regret, a.step) < std::tie(b.cost, b.regret, b.step);
  });
  std::size_t kept = 0;
  for (const State state : states) {
    if (kept > 0) {
      const State& last = states[kept - 1];
      const double dearer = state.cost - last.cost;
      if (dearer <= 4 * kEpsilon * state.cost) {
        if (state.regret >= last.regret) continue;
        --kept;
      } else if (last.cost + cost_to_come >= floor &&
                 prices_[node] * dearer <= state.regret - last.regret) {
        continue;
      }
    }
    states[kept++] = state;
  }
  states.resize(kept);
}

// The plans within a node whose regret is at most `allowed` above its children's least.
PackSearch::States PackSearch::list_plans(const std::size_t node, const double allowed) {
  const PackLines::Node& own = order_.nodes()[node];
  const double most = least_of_children(node) + allowed;
  State settled{0, 0, kNoStep};
  const std::vector<Part> parts = parts_of(node, allowed, settled);
  // From each part on: the sums of the best choices, and the least cost.
  States rest(parts.size() + 1, {0, 0, kNoStep});
  std::vector<double> cheapest(parts.size() + 1);
  for (std::size_t k = parts.size(); k-- > 0;) {
    rest[k] = {rest[k + 1].cost + parts[k].best.cost, rest[k + 1].regret + parts[k].best.regret,
               kNoStep};
    double cost = kInfinity;
    for (const State& state : parts[k].states) cost = std::min(cost, state.cost);
    cheapest[k] = cheapest[k + 1] + cost;
  }
  States states;
  if (std::isfinite(settled.regret)) states.push_back(settled);
  std::vector<std::pair<int, int>> sources;
  for (std::size_t k = 0; k < parts.size() && work_ > 0; ++k) {
    double rate = kInfinity;
    if (k + 1 < parts.size()) rate = parts[k + 1].rate;
    States next;
    sources.clear();
    for (const State& state : states) {
      for (const State& choice : parts[k].states) {
        const double cost = state.cost + choice.cost;
        const double regret = state.regret + choice.regret;
        if (--work_ <= 0 || regret + rest[k + 1].regret > most) break;
        if (cost + cheapest[k + 1] > own.most()) continue;
        const double to_come = least_to_come(node, cost + rest[k + 1].cost, rate);
        if (regret + rest[k + 1].regret + to_come > most) continue;
        next.push_back({cost, regret, static_cast<int>(sources.size())});
        sources.emplace_back(state.step, choice.step);
        work_ -= 8;  // For its sorting.
      }
    }
    order_.heartbeat().beat(20 * next.size() + states.size());
    drop_dominated(node, cheapest[k + 1], next);
    for (State& state : next)
      state.step = join(sources[state.step].first, sources[state.step].second);
    states = std::move(next);
  }
  States plans;
  if (work_ <= 0) return plans;
  for (State state : states) {
    state.regret += price_of_slack(node, state.cost);
    if (state.cost >= own.least() && state.cost <= own.most() && state.regret <= most) {
      plans.push_back(state);
    }
  }
  return plans;
}

void PackSearch::apply(const std::size_t node, const int step, std::vector<double>& counts) const {
  for (const std::size_t i : order_.nodes()[node].members) counts[i] = favourite_[i];
  std::vector<int> waiting{step};
  while (!waiting.empty()) {
    const int at = waiting.back();
    waiting.pop_back();
    if (at == kNoStep) continue;
    const Step& own = steps_[at];
    if (!std::isnan(own.count)) counts[own.line] = own.count;
    waiting.insert(waiting.end(), {own.first, own.second});
  }
}

// The allowance doubles, since a small one is quick to list and the first plan found is the best.
// Each listing that finds none raises the bound.
bool PackSearch::improve(const std::size_t node, bool is_feasible, const double work,
                         std::vector<double>& counts) {
  constexpr int kDoublings = 6;
  const double base = least_[node] = least_of_children(node);
  const double tie = noise(node);
  double known = is_feasible ? regret(node, counts) : kInfinity;
  double scale = known - base;
  if (std::isinf(scale)) {
    scale = 0;
    for (const std::size_t i : order_.nodes()[node].members) {
      scale = std::max(scale, 16 * order_.lines()[i].cost * std::abs(prices_[node]));
    }
  }
  work_ = work;
  for (int doubling = -kDoublings; doubling <= 1 && known - tie > least_[node]; ++doubling) {
    double allowed = known - base;
    if (doubling <= 0) allowed = std::min(allowed, std::ldexp(scale, doubling));
    steps_.clear();
    is_complete_ = true;
    const States plans = list_plans(node, allowed + tie);
    if (work_ <= 0) break;
    const auto best =
        std::min_element(plans.begin(), plans.end(),
                         [](const State& a, const State& b) { return a.regret < b.regret; });
    if (best != plans.end() && best->regret < known - tie) {
      apply(node, best->step, counts);
      known = best->regret;
      is_feasible = true;
    }
    if (is_complete_) least_[node] = std::min(known, base + allowed + tie);
    if (known <= base + allowed + tie) break;
  }
  return is_feasible;
}

double PackSearch::gap(const std::vector<double>& counts) const {
  const double gap = regret(order_.root(), counts) - least_.back();
  return gap > 4 * noise(order_.root()) + 1e-9 * least_.back() ? gap : 0;
}

}  // namespace allocast
