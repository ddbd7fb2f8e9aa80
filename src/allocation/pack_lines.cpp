#include "allocation/pack_lines.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "allocation/gains.h"

namespace allocast {
namespace {

// Stands in for the infinite worth of a first pack under g = log, so that sums stay numbers.
constexpr double kLargestWorth = 1e150;

// A number of which all costs are multiples, or 0 if none is found to four decimals.
double common_step(const std::vector<PackLines::Line>& lines) {
  const double first = lines.front().cost;
  if (std::all_of(lines.begin(), lines.end(), [&](const auto& line) { return line.cost == first; }))
    return first;
  std::int64_t step = 0;
  for (const PackLines::Line& line : lines) {
    const double scaled = line.cost * 1e4;
    if (scaled > 1e13 || std::abs(scaled - std::round(scaled)) > 1e-15 * scaled) return 0;
    step = std::gcd(step, static_cast<std::int64_t>(std::llround(scaled)));
  }
  return static_cast<double>(step) / 1e4;
}

}  // namespace

PackLines::PackLines(const Terms& terms, const Forecasts& forecasts,
                     const std::vector<double>& divisible, const double budget,
                     Heartbeat& heartbeat)
    : terms_(terms), forecasts_(forecasts), heartbeat_(heartbeat), known_(terms.size()) {
  const Groups& groups = terms.groups;
  lines_.reserve(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double pack = terms.pack[i];
    const double cost = terms.w[i] * pack;
    const double least = std::round(terms.lower[i] / pack);
    const double affordable = std::floor(budget * (1 + Node::kRounding) / cost);
    const double most = std::max(least, std::min(std::round(terms.upper[i] / pack), affordable));
    const bool is_grouped = groups.size() > 0 && groups.of_target[i] != Groups::kNone;
    lines_.push_back({cost, least, most, std::clamp(divisible[i] / pack, least, most),
                      is_grouped ? static_cast<std::size_t>(groups.of_target[i]) : groups.size()});
  }
  add_nodes(budget);
}

void PackLines::add_nodes(const double budget) {
  const Groups& groups = terms_.groups;
  nodes_.resize(groups.size() + 1);
  nodes_.back() = {0, budget, nodes_.size(), {}, {}, {}};
  for (std::size_t group = 0; group < groups.size(); ++group) {
    Node& node = nodes_[group];
    node.lower = groups.lower[group];
    node.upper = groups.upper[group];
    node.parent = groups.parent[group] == Groups::kNone
                      ? root()
                      : static_cast<std::size_t>(groups.parent[group]);
    nodes_[node.parent].children.push_back(group);
  }
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    nodes_[lines_[i].node].own.push_back(i);
    for (std::size_t at = lines_[i].node; at < nodes_.size(); at = nodes_[at].parent) {
      nodes_[at].members.push_back(i);
    }
  }
  // What no packs can spend would only weaken the bound.
  for (Node& node : nodes_) {
    const double step = node.members.empty() ? 0 : common_step(pick(lines_, node.members));
    if (step == 0) continue;
    node.lower = step * std::ceil(node.least() / step);
    node.upper = step * std::floor(node.most() / step);
  }
}

double PackLines::cost_of(const Targets& lines, const std::vector<double>& counts) const {
  double sum = 0;
  for (const std::size_t i : lines) sum += lines_[i].cost * counts[i];
  return sum;
}

double PackLines::gain(const std::size_t line, const double from, const double to) const {
  const double pack = terms_.pack[line];
  return gain_between(terms_, *forecasts_[line], line, from * pack, to * pack);
}

double PackLines::worth(const std::size_t line, const double count) {
  Known& known = known_[line][static_cast<std::uint64_t>(count) % known_[line].size()];
  if (known.count != count) {
    heartbeat_.beat(100);
    const double pack = terms_.pack[line];
    const double gain = gain_of(terms_, *forecasts_[line], line, count * pack, pack).value;
    known = {count,
             without_noise(std::clamp(gain / lines_[line].cost, -kLargestWorth, kLargestWorth))};
  }
  return known.worth;
}

double PackLines::wanted(const std::size_t line, const double price, const bool with_ties,
                         const Range counts, const double near) {
  double low = std::floor(counts.low);
  double high = std::ceil(counts.high);
  double at = std::floor(near);
  // Steps double away from `near` until they pass the answer, and then halve.
  double step = 1;
  while (low < high) {
    if (at < low || at >= high)
      at = step == 1 ? std::clamp(at, low, high - 1) : std::floor(0.5 * (low + high));
    const double own = worth(line, at);
    if (own > price || (with_ties && own == price)) {
      low = at + 1;
      at += step;
    } else {
      high = at;
      at -= step;
    }
    step *= 2;
  }
  return std::clamp(low, counts.low, counts.high);
}

}  // namespace allocast
