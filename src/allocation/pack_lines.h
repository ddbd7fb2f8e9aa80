#ifndef ALLOCAST_ALLOCATION_PACK_LINES_H_
#define ALLOCAST_ALLOCATION_PACK_LINES_H_

#include <array>
#include <cstddef>
#include <vector>

#include "allocation/problem.h"
#include "numeric/workers.h"

namespace allocast {

// A problem in whole packs at one budget. Each target is a line of the order, whose amounts are
// counts of packs. The groups and the budget are the nodes of one tree.
class PackLines {
 public:
  struct Line {
    double cost;   // Of one pack.
    double least;  // Counts.
    double most;
    double hint;  // The count in the best plan that may split packs.
    std::size_t node;
  };

  struct Node {
    double lower;  // On its spending.
    double upper;
    std::size_t parent;  // The root's is one beyond the last node.
    Targets own;         // The lines that lie in no smaller node.
    Targets members;     // All its lines.
    std::vector<std::size_t> children;

    // Sums of costs carry rounding: 0.1 + 0.2 must fit in 0.3.
    static constexpr double kRounding = 1e-13;
    double most() const { return upper * (1 + kRounding); }
    double least() const { return lower * (1 - kRounding); }
  };

  // The arguments outlive this object, except `divisible`.
  PackLines(const Terms& terms, const Forecasts& forecasts, const std::vector<double>& divisible,
            double budget, Heartbeat& heartbeat);

  const std::vector<Line>& lines() const { return lines_; }
  const std::vector<Node>& nodes() const { return nodes_; }  // Children before their parents.
  std::size_t root() const { return nodes_.size() - 1; }
  Heartbeat& heartbeat() const { return heartbeat_; }

  double cost_of(const Targets& lines, const std::vector<double>& counts) const;

  // The gain, per unit of budget, of the pack that follows `count` others. It falls with `count`.
  double worth(std::size_t line, double count);
  double gain(std::size_t line, double from, double to) const;

  // How many of a line's packs are worth more than `price`, or at least that if `with_ties`, held
  // within `counts`. The search starts from `near`.
  double wanted(std::size_t line, double price, bool with_ties, Range counts, double near);

 private:
  struct Known {
    double count = -1;
    double worth = 0;
  };

  void add_nodes(double budget);

  const Terms& terms_;
  const Forecasts& forecasts_;
  Heartbeat& heartbeat_;
  std::vector<Line> lines_;
  std::vector<Node> nodes_;
  std::vector<std::array<Known, 8>> known_;  // Searches return to a few neighbouring counts.
};

}  // namespace allocast

#endif
