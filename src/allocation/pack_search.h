#ifndef ALLOCAST_ALLOCATION_PACK_SEARCH_H_
#define ALLOCAST_ALLOCATION_PACK_SEARCH_H_

#include <cstddef>
#include <vector>

#include "allocation/pack_lines.h"
#include "allocation/pack_prices.h"

namespace allocast {

// At the relaxation's prices, any plan's expected loss is one constant plus its regret. That is a
// sum of terms, none negative: what each line forgoes at its node's price, and the price of what
// each node leaves between its spending and its limit. So a plan of little regret can stray in few
// lines, and a dynamic program over their costs lists all such plans.
class PackSearch {
 public:
  // The arguments outlive this object.
  PackSearch(PackLines& order, const PackPrices& prices);

  // Of the lines and nodes within `node`.
  double regret(std::size_t node, const std::vector<double>& counts) const;

  // Looks for better counts within `node`, whose children have had their turn, in about `work`
  // steps. `is_feasible` says whether the present ones keep its limits, and the result whether the
  // final ones do.
  bool improve(std::size_t node, bool is_feasible, double work, std::vector<double>& counts);

  // How much less than `counts` any plan can lose. It is 0 if they are proven best.
  double gap(const std::vector<double>& counts) const;

 private:
  // Some lines' counts. `step` leads to those that differ from their favourites.
  struct State {
    double cost;
    double regret;
    int step;
  };
  using States = std::vector<State>;

  // Either one line's count, or the union of two other steps.
  struct Step {
    std::size_t line;
    double count;
    int first;
    int second;
  };

  // The choices of a line or of a child. Each unit of cost away from the `best` adds at least
  // `rate` to the regret.
  struct Part {
    States states;
    State best;
    double rate;
  };

  double price_of_slack(std::size_t node, double cost) const;
  double least_of_children(std::size_t node) const;
  double noise(std::size_t node) const;
  double least_to_come(std::size_t node, double cost, double rate) const;
  States choices(std::size_t line, double allowed, double reach);
  std::vector<Part> parts_of(std::size_t node, double allowed, State& settled);
  States list_plans(std::size_t node, double allowed);
  void drop_dominated(std::size_t node, double cost_to_come, States& states) const;
  int join(int first, int second);
  void apply(std::size_t node, int step, std::vector<double>& counts) const;

  PackLines& order_;
  const std::vector<double>& prices_;
  std::vector<double> favourite_;  // Per line: a count of no regret.
  std::vector<double> least_;      // Per node: no plan within it has less regret.
  std::vector<Step> steps_;
  double work_ = 0;
  bool is_complete_ = true;  // False once a listing has passed over plans.
};

}  // namespace allocast

#endif
