#include "allocation/solver.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "allocation/cost_sketch.h"
#include "allocation/edge_rules.h"
#include "allocation/whole_units.h"

namespace allocast {
namespace {

// Searches that advance together hold three plans each.
constexpr std::size_t kAmountsPerBatch = 1U << 21U;

bool all_equal(const std::vector<double>& values) {
  return std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) == values.end();
}

}  // namespace

// The progress of one call of solve().
struct Solver::Progress {
  const std::vector<double>& budgets;
  const Sink& sink;
  std::size_t next = 0;
  std::vector<Iterate> iterates;

  bool next_is_below(const double cost) const {
    return next < budgets.size() && budgets[next] < cost;
  }
};

Solver::Solver(const Terms& terms, const Forecasts& forecasts, const PlanRules& rules,
               const double largest_budget, Heartbeat& heartbeat, const Terms* const unheld)
    : terms_(terms),
      unheld_(unheld),
      forecasts_(forecasts),
      rules_(rules),
      largest_budget_(largest_budget),
      heartbeat_(heartbeat),
      thresholds_(thresholds_of(terms)),
      demand_(terms, forecasts, thresholds_, largest_budget, heartbeat),
      share_level_(terms.curves.empty() && all_equal(thresholds_) && all_equal(terms.alpha)) {
  prices_ = terms.curves.empty() ? thresholds_ : std::vector<double>{kInfinity};
  prices_.push_back(0);
  prices_.erase(std::unique(prices_.begin(), prices_.end()), prices_.end());
  std::sort(prices_.begin(), prices_.end(), std::greater<>());
  prices_.erase(std::unique(prices_.begin(), prices_.end()), prices_.end());

  floor_ = {{prices_.front(), 0, Level::from_probit(-kInfinity)},
            terms.lower,
            terms.cost(terms.lower),
            0};
  cutoff_ = unconstrained_ = floor_;
  if (stretches() == 0) return;
  evaluate(stretches() - 1, kInfinity, unconstrained_);
  if (rules.min_level > 0 && terms.curves.empty()) evaluate_cutoff();
}

void Solver::evaluate(const std::size_t stretch, const double z, Trial& trial) {
  trial.price = {prices_[stretch], prices_[stretch + 1], Level::from_probit(z)};
  demand_.evaluate(trial);
}

// The search stops at the price where the highest of the targets' levels is `min_level`.
void Solver::evaluate_cutoff() {
  const double top = prices_.front();
  double share = 1;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (thresholds_[i] <= 0) continue;
    const double ratio = thresholds_[i] / top;
    share = std::min(share, (1 - ratio) + ratio * rules_.min_level / terms_.alpha[i]);
  }
  cutoff_.price = {top, 0, Level::from_probability(share)};
  demand_.evaluate(cutoff_);
}

void Solver::solve(const std::vector<double>& budgets, const Sink& sink) {
  std::vector<double> whole_budgets;
  if (rules_.whole_units) {
    const double w = terms_.w.front();
    for (const double budget : budgets) whole_budgets.push_back(w * whole_units_in(budget, w));
  }
  Progress progress{rules_.whole_units ? whole_budgets : budgets, sink, 0, {}};

  while (progress.next_is_below(cutoff_.cost))
    report_between(progress, floor_, cutoff_, cutoff_.price);
  Trial earlier;
  Trial close;
  for (std::size_t stretch = 0; progress.next_is_below(unconstrained_.cost); ++stretch) {
    stretch = stretch_for(progress.budgets[progress.next], stretch, earlier, close);
    solve_stretch(progress, stretch, stretch > 0 ? earlier : floor_,
                  stretch + 1 < stretches() ? close : unconstrained_);
    std::swap(earlier, close);
  }
  while (progress.next < budgets.size()) report_surplus(progress);
}

// The first stretch of prices whose lowest price overspends the budget. `close` becomes the trial
// at that price, unless it is the last. `earlier` is the same for the stretch before `first`, and
// moves on with it.
std::size_t Solver::stretch_for(const double budget, std::size_t first, Trial& earlier,
                                Trial& close) {
  std::size_t last = stretches() - 1;
  // Over thousands of stretches the cost is nearly smooth, so secant steps beat bisection.
  Bracket bracket({static_cast<double>(first) - 1, floor_.cost},
                  {static_cast<double>(last), unconstrained_.cost}, budget,
                  {static_cast<double>(stretches()), 0});
  // After another budget, the very next stretch is the most likely one.
  bool tries_next = first > 0;
  Trial trial;
  while (first < last) {
    const double guess = std::exchange(tries_next, false) ? 0 : std::round(bracket.next());
    const double at = std::clamp(guess, static_cast<double>(first), static_cast<double>(last - 1));
    const auto stretch = static_cast<std::size_t>(at);
    evaluate(stretch, kInfinity, trial);
    if (trial.cost > budget) {
      last = stretch;
      bracket.lower_high({at, trial.cost});
      std::swap(close, trial);
    } else {
      first = stretch + 1;
      bracket.raise_low({at, trial.cost});
      std::swap(earlier, trial);
    }
  }
  return first;
}

void Solver::solve_stretch(Progress& progress, const std::size_t stretch, const Trial& earlier,
                           const Trial& close) {
  Trial open;
  evaluate(stretch, -kInfinity, open);

  // At their threshold, targets jump from their floors to their lowest possible values.
  while (progress.next_is_below(std::min(open.cost, close.cost))) {
    report_between(progress, earlier, open, open.price);
  }
  const auto end = static_cast<std::size_t>(
      std::lower_bound(progress.budgets.begin(), progress.budgets.end(), close.cost) -
      progress.budgets.begin());
  if (progress.next >= end) return;
  if (demand_.prefers_batches() || rules_.keep_iterates) {
    search_together(progress, end, open, close);
  } else {
    search_in_turn(progress, end, open, close);
  }
}

// The cost is asked for to the rounding of its sum. A user's function is noisier than that, and
// the error of interpolating across a bracket is the square of its width.
Search::Tolerances Solver::tolerances() const {
  const double rounding = 4 * kEpsilon * (8 + std::sqrt(static_cast<double>(terms_.size())));
  return {rounding, demand_.prefers_batches() ? 1e-11 : 1e-14};
}

// Each search starts from a sketch or from the last answer, which leaves two or three trials to
// make.
void Solver::search_in_turn(Progress& progress, const std::size_t end, const Trial& open,
                            const Trial& close) {
  Search search(open, close, progress.budgets[progress.next], tolerances());
  const CostSketch sketch =
      share_level_ ? CostSketch(terms_, forecasts_, heartbeat_) : CostSketch();
  while (progress.next < end) {
    const double budget = progress.budgets[progress.next];
    search.aim_higher(budget);
    double guess = sketch.guess(budget, search.low().price.position.z);
    while (!search.done()) {
      Trial& trial = search.propose(std::exchange(guess, kNaN));
      demand_.evaluate(trial);
      search.accept(trial);
    }
    report_search(progress, search);
  }
}

// All searches start afresh and step together, so each step is one call of a user's function.
void Solver::search_together(Progress& progress, const std::size_t end, const Trial& open,
                             const Trial& close) {
  const std::size_t width = std::max<std::size_t>(1, kAmountsPerBatch / terms_.size());
  while (progress.next < end) {
    std::deque<Search> searches;
    for (std::size_t i = progress.next; i < std::min(end, progress.next + width); ++i) {
      searches.emplace_back(open, close, progress.budgets[i], tolerances());
    }
    std::vector<std::vector<Iterate>> iterates(searches.size());
    while (true) {
      std::vector<std::size_t> active;
      std::vector<Trial*> trials;
      for (std::size_t i = 0; i < searches.size(); ++i) {
        if (searches[i].done()) continue;
        active.push_back(i);
        trials.push_back(&searches[i].propose());
      }
      if (active.empty()) break;
      demand_.evaluate(trials);
      for (std::size_t k = 0; k < active.size(); ++k) {
        Search& search = searches[active[k]];
        if (rules_.keep_iterates) {
          iterates[active[k]].push_back({trials[k]->price.lambda(), search.high().price.lambda(),
                                         search.low().price.lambda(), trials[k]->plan});
        }
        search.accept(*trials[k]);
      }
    }
    for (std::size_t i = 0; i < searches.size(); ++i) {
      progress.iterates = std::move(iterates[i]);
      report_search(progress, searches[i]);
    }
  }
}

// What the targets would take at a trial's price, within their own limits alone.
std::vector<double> Solver::unheld_plan(const Trial& trial) {
  if (&trial == &floor_) return unheld_->lower;
  if (!unheld_demand_)
    unheld_demand_.emplace(*unheld_, forecasts_, thresholds_, largest_budget_, heartbeat_);
  Trial unheld;
  unheld.price = trial.price;
  unheld_demand_->evaluate(unheld);
  return std::move(unheld.plan);
}

void Solver::report_search(Progress& progress, const Search& search) {
  if (const Trial* const found = search.found()) {
    report(progress, found->plan, found->price, true, false);
  } else {
    report_between(progress, search.low(), search.high(), search.low().price);
  }
}

void Solver::report_between(Progress& progress, const Trial& low, const Trial& high,
                            const Price& price) {
  const double budget = progress.budgets[progress.next];
  if (unheld_ != nullptr && budget > low.cost) {
    const std::vector<double> unheld_low = unheld_plan(low);
    interpolate_held_plans(terms_, low, high, unheld_low, unheld_plan(high), budget, plan_);
  } else {
    interpolate_plans(terms_, low, high, budget, plan_);
  }
  report(progress, plan_, price, true, true);
}

void Solver::report_surplus(Progress& progress) {
  if (!spends_surplus(terms_, rules_)) {
    return report(progress, unconstrained_.plan, unconstrained_.price, false, false);
  }
  plan_ = unconstrained_.plan;
  const double budget = progress.budgets[progress.next];
  const bool spent = unheld_ == nullptr
                         ? spread_surplus(terms_, budget, plan_)
                         : spread_held_surplus(terms_, unheld_plan(unconstrained_), budget, plan_);
  report(progress, plan_, unconstrained_.price, spent, true);
}

void Solver::report(Progress& progress, const std::vector<double>& plan, const Price& price,
                    const bool binding, const bool interpolated) {
  double lambda = price.lambda();
  const double level = share_level_ ? terms_.alpha.front() * price.position.p : kNaN;
  if (rules_.whole_units) {
    plan_ = plan;
    lambda = make_whole(terms_, forecasts_, spends_surplus(terms_, rules_),
                        progress.budgets[progress.next], plan_, heartbeat_);
  }
  const std::vector<double>& chosen = rules_.whole_units ? plan_ : plan;
  if (rules_.keep_iterates) {
    const double top = prices_.front();
    progress.iterates.insert(progress.iterates.begin(), {top, 0, top, floor_.plan});
    if (interpolated || progress.iterates.size() == 1) {
      progress.iterates.push_back({lambda, lambda, lambda, chosen});
    }
  }
  heartbeat_.beat(2 * terms_.size());
  progress.sink(progress.next++, {chosen, lambda, level, binding, interpolated, unheld_ != nullptr,
                                  progress.iterates});
  progress.iterates.clear();
}

}  // namespace allocast
