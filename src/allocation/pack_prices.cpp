#include "allocation/pack_prices.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace allocast {
namespace {

class Relaxation {
 public:
  explicit Relaxation(PackLines& order) : order_(order) {
    for (const PackLines::Line& line : order.lines()) {
      least_.push_back(line.least);
      most_.push_back(line.most);
    }
    low_ = high_ = above_ = tied_ = counts_ = least_;
  }

  // Heeds the limits of the nodes that are `held`.
  PackPrices solve(const std::vector<bool>& held) {
    const auto& nodes = order_.nodes();
    std::vector<Range> prices(nodes.size(), {-kInfinity, kInfinity});
    for (std::size_t at = 0; at < order_.root(); ++at) {
      const PackLines::Node& node = nodes[at];
      if (!held[at]) continue;
      if (node.lower > order_.cost_of(node.members, least_)) {
        prices[at].high = spend(node.members, node.lower);
        for (const std::size_t i : node.members) least_[i] = counts_[i];
      }
      if (node.upper < order_.cost_of(node.members, most_)) {
        prices[at].low = spend(node.members, node.upper);
        for (const std::size_t i : node.members) most_[i] = counts_[i];
      }
    }
    std::vector<double> of_node(nodes.size());
    of_node.back() = spend_at_most(nodes.back());
    for (std::size_t at = order_.root(); at-- > 0;) {
      // A node with no choice to make has no price of its own.
      of_node[at] =
          std::fmax(std::fmin(of_node[nodes[at].parent], prices[at].high), prices[at].low);
    }
    return {counts_, of_node};
  }

 private:
  double hint(const std::size_t i) const { return std::floor(order_.lines()[i].hint + 1e-9); }

  // Budget may be left unspent, so its price is not below 0.
  double spend_at_most(const PackLines::Node& root) {
    if (root.upper < order_.cost_of(root.members, most_)) {
      if (const double price = spend(root.members, root.upper); price > 0) return price;
    }
    for (const std::size_t i : root.members) {
      const Range counts{least_[i], most_[i]};
      low_[i] = order_.wanted(i, 0, false, counts, hint(i));
      high_[i] = std::max(
          low_[i], order_.wanted(i, 0, true, {least_[i], std::clamp(hint(i), least_[i], most_[i])},
                                 hint(i)));
    }
    move_between(root.members, low_, high_, root.upper);
    return 0;
  }

  void move_between(const Targets& lines, const std::vector<double>& from,
                    const std::vector<double>& to, const double amount) {
    const double start = order_.cost_of(lines, from);
    const double width = order_.cost_of(lines, to) - start;
    const double share = width > 0 ? std::clamp((amount - start) / width, 0.0, 1.0) : 0;
    for (const std::size_t i : lines)
      counts_[i] = std::min(to[i], from[i] + share * (to[i] - from[i]));
  }

  // The median worth of packs that some open lines have yet to settle. They lie at the hints at
  // first, and then `step` packs on from the side that moved last, but never past the middle.
  double pivot(const Targets& open, const double step) {
    constexpr std::size_t kSample = 31;
    std::vector<double> worths;
    for (std::size_t k = 0; k < open.size(); k += 1 + open.size() / kSample) {
      const std::size_t i = open[k];
      const double first = std::floor(low_[i]);
      const double last = std::ceil(high_[i]) - 1;
      const double middle = std::floor(0.5 * (first + last));
      double at = std::clamp(hint(i), first, last);
      if (step > 0) at = std::min(first + step - 1, middle);
      if (step < 0) at = std::max(last + step + 1, middle);
      worths.push_back(order_.worth(i, at));
    }
    const auto median = worths.begin() + static_cast<std::ptrdiff_t>(worths.size() / 2);
    std::nth_element(worths.begin(), median, worths.end());
    return *median;
  }

  // Sets the counts of `lines` that cost `amount`, or come nearest, and returns their price. As in
  // quickselect, each pivot settles about half of the packs that are still open.
  double spend(const Targets& lines, const double amount) {
    Targets open = lines;
    for (const std::size_t i : lines) {
      low_[i] = above_[i] = tied_[i] = least_[i];
      high_[i] = most_[i];
      counts_[i] = hint(i);
    }
    double price = kNaN;
    double step = 0;
    while (true) {
      const auto is_settled = [&](const std::size_t i) { return low_[i] >= high_[i]; };
      open.erase(std::remove_if(open.begin(), open.end(), is_settled), open.end());
      if (open.empty()) break;
      price = pivot(open, step);
      for (const std::size_t i : open) {
        counts_[i] = above_[i] = order_.wanted(i, price, false, {low_[i], high_[i]}, counts_[i]);
        tied_[i] = order_.wanted(i, price, true, {above_[i], high_[i]}, above_[i]);
      }
      const bool too_dear = order_.cost_of(lines, above_) > amount;
      const bool too_cheap = order_.cost_of(lines, tied_) < amount;
      for (const std::size_t i : open) {
        if (too_dear) {
          high_[i] = tied_[i] = above_[i];
        } else if (too_cheap) {
          low_[i] = above_[i] = tied_[i];
        } else {
          low_[i] = above_[i];
          high_[i] = tied_[i];
        }
      }
      order_.heartbeat().beat(4 * lines.size());
      // Noise can make a line's worths rise, and then a pivot may settle nothing.
      if ((!too_dear && !too_cheap) || std::abs(step) > 1e100) break;
      step = std::max(1.0, 2 * std::abs(step)) * (too_dear ? -1 : 1);
    }
    // Packs that tie are shared as the plan that splits packs shares them.
    for (const std::size_t i : lines) tied_[i] = std::clamp(hint(i), low_[i], high_[i]);
    if (order_.cost_of(lines, tied_) > amount) {
      move_between(lines, low_, tied_, amount);
    } else {
      move_between(lines, tied_, high_, amount);
    }
    return price;
  }

  PackLines& order_;
  std::vector<double> least_;  // Each line's limits, narrowed by its groups'.
  std::vector<double> most_;
  std::vector<double> low_;  // A search's bracket.
  std::vector<double> high_;
  std::vector<double> above_;  // The packs that are worth more than a pivot,
  std::vector<double> tied_;   // and those that are worth at least as much.
  std::vector<double> counts_;
};

}  // namespace

PackPrices price_packs(PackLines& order) {
  const auto& nodes = order.nodes();
  std::vector<bool> held(nodes.size());
  // A limit that lies far from the plan is slow to solve for, so only those in the way are heeded.
  const auto hold_those_reached = [&](const std::vector<double>& counts, const double margin) {
    bool any = false;
    for (std::size_t at = 0; at < order.root(); ++at) {
      const double cost = order.cost_of(nodes[at].members, counts);
      if (held[at] ||
          (cost * (1 - margin) >= nodes[at].least() && cost * (1 + margin) <= nodes[at].most()))
        continue;
      held[at] = any = true;
    }
    return any;
  };
  std::vector<double> hints;
  for (const PackLines::Line& line : order.lines()) hints.push_back(line.hint);
  hold_those_reached(hints, 0.02);
  while (true) {
    PackPrices prices = Relaxation(order).solve(held);
    if (!hold_those_reached(prices.counts, 0)) return prices;
  }
}

}  // namespace allocast
