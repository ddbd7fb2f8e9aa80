#include "allocation/plans.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "allocation/evenness.h"
#include "allocation/extrapolation.h"
#include "allocation/gains.h"
#include "allocation/gaps.h"
#include "allocation/group_prices.h"
#include "allocation/planner.h"
#include "allocation/quantile_ladder.h"

namespace allocast {
namespace {

// Plans one job, and writes to its part of the output.
class PlanWriter {
 public:
  PlanWriter(const Study& study, const Job& job, const std::size_t n_budgets,
             const PlanOutput& output)
      : study_(study),
        job_(job),
        output_(output),
        first_cell_(job.problem * n_budgets + job.first_budget),
        first_amount_(job.first_target * n_budgets + job.first_budget * job.terms.size()),
        first_price_(study.terms.groups.first(job.problem) * n_budgets +
                     job.first_budget * job.terms.groups.size()) {
    for (std::size_t i = 0; i < job.terms.size(); ++i) {
      (job.forecasts[i] ? free_ : pinned_).push_back(i);
    }
  }

  void write() const {
    if (pinned_.empty()) {
      return write_free(job_.terms, job_.forecasts, job_.budgets, all_targets(job_.budgets.size()));
    }
    // All jobs of a problem have the same gaps, so only the first marks them.
    if (job_.first_budget == 0) {
      for (const std::size_t i : pinned_) output_.filled[job_.first_target + i] = 1;
    }
    const Forecasts forecasts = pick(job_.forecasts, free_);
    for (const Remainder& rest : remainders_of(
             job_, free_, pinned_, study_.fallback + first_amount_, study_.rules.whole_units)) {
      if (free_.empty()) {
        for (const std::size_t k : rest.places) write_pinned(k);
      } else {
        write_free(rest.terms, forecasts, rest.budgets, rest.places);
      }
    }
  }

 private:
  std::size_t amount_at(const std::size_t k, const std::size_t target) const {
    return first_amount_ + k * job_.terms.size() + target;
  }

  void write_pinned(const std::size_t k) const {
    for (const std::size_t i : pinned_) {
      output_.allocation[amount_at(k, i)] = study_.fallback[amount_at(k, i)];
    }
  }

  void write_amounts(const std::size_t k, const std::vector<double>& plan) const {
    write_pinned(k);
    for (std::size_t i = 0; i < free_.size(); ++i)
      output_.allocation[amount_at(k, free_[i])] = plan[i];
  }

  void write_prices(const Terms& terms, const Forecasts& forecasts, const Solution& solution,
                    const double budget, const std::size_t k) const {
    // With packs the loss falls in steps, so only the plan that splits them has margins.
    const bool has_packs = solution.divisible != nullptr;
    const GroupPrices prices =
        group_prices(terms, forecasts, has_packs ? *solution.divisible : solution.plan, budget,
                     study_.rules.whole_units && !has_packs, job_.heartbeat);
    std::copy(prices.of_groups.begin(), prices.of_groups.end(),
              output_.group_price + first_price_ + k * prices.of_groups.size());
    // Margins are taken a small step away, so where the two agree the solver's has more digits.
    if (!has_packs && prices.of_budget < solution.lambda * (1 - 1e-6)) {
      output_.lambda[first_cell_ + k] = prices.of_budget;
    }
  }

  void write_evened(const Evenness& evenness, const Terms& terms, const Forecasts& forecasts,
                    const Solution& solution, const double budget, const std::size_t k) const {
    const std::vector<double> plan = evenness.even_best(solution.plan, budget, study_.tolerance);
    const std::size_t cell = first_cell_ + k;
    if (plan == solution.plan) return;
    write_amounts(k, plan);
    output_.level[cell] = kNaN;
    output_.gap[cell] = std::max(
        0.0, solution.gap + added_loss(terms, forecasts, solution.plan, plan, job_.heartbeat));
  }

  void write_free(const Terms& terms, const Forecasts& forecasts,
                  const std::vector<double>& budgets,
                  const std::vector<std::size_t>& places) const {
    if (study_.from_quantiles_alone) return write_from_ladder(terms, budgets, places);
    try {
      const Extrapolation extrapolation(terms, forecasts);
      std::optional<Evenness> evenness;
      if (study_.tolerance > 0 || output_.lopsided != nullptr) {
        evenness.emplace(terms, forecasts, study_.rules, job_.heartbeat);
      }
      const auto write_solution = [&](const std::size_t index, const Solution& solution) {
        const std::size_t k = places[index];
        write_amounts(k, solution.plan);
        const std::size_t cell = first_cell_ + k;
        output_.lambda[cell] = solution.lambda;
        output_.level[cell] = solution.level;
        output_.extrapolated[cell] = static_cast<int>(extrapolation.affects(solution));
        output_.binding[cell] = static_cast<int>(solution.binding);
        output_.interpolated[cell] = static_cast<int>(solution.interpolated);
        if (output_.iterates != nullptr) output_.iterates[cell] = solution.iterates;
        output_.gap[cell] = solution.gap;
        if (terms.groups.size() > 0) write_prices(terms, forecasts, solution, budgets[index], k);
        if (study_.tolerance > 0) {
          write_evened(*evenness, terms, forecasts, solution, budgets[index], k);
        } else if (evenness && output_.extrapolated[cell] != 0 &&
                   (index == 0 || index + 1 == budgets.size())) {
          // Assumed tails count most at the smallest and the largest budget.
          output_.lopsided[cell] = static_cast<int>(
              evenness->would_matter(solution.plan, budgets[index], output_.advised_tolerance));
        }
      };
      solve_problem(terms, forecasts, study_.rules, budgets, job_.heartbeat, write_solution);
    } catch (const TargetFault& fault) {
      throw TargetFault(free_[fault.target], fault.fault, fault.at);
    }
  }

  void write_from_ladder(const Terms& terms, const std::vector<double>& budgets,
                         const std::vector<std::size_t>& places) const {
    const QuantileLadder ladder(study_.table, job_, free_, terms);
    for (std::size_t index = 0; index < budgets.size(); ++index) {
      const auto step = ladder.find(budgets[index]);
      if (!step) continue;
      const std::size_t k = places[index];
      write_pinned(k);
      for (std::size_t i = 0; i < free_.size(); ++i) {
        output_.allocation[amount_at(k, free_[i])] =
            step->mix(step->low.plan[i], step->high.plan[i]);
      }
      const double level = step->mix(step->low.level, step->high.level);
      output_.level[first_cell_ + k] = level;
      output_.lambda[first_cell_ + k] = terms.kappa.front() / terms.w.front() * (1 - level);
      output_.extrapolated[first_cell_ + k] = 0;
      job_.heartbeat.beat(free_.size());
    }
  }

  const Study& study_;
  const Job& job_;
  const PlanOutput& output_;
  std::size_t first_cell_;
  std::size_t first_amount_;
  std::size_t first_price_;
  Targets free_;
  Targets pinned_;
};

}  // namespace

Findings plan_study(const Study& study, const Budgets& budgets, const Workers& workers,
                    const PlanOutput& output) {
  return for_each_job(study, budgets, workers, [&](const Job& job) {
    PlanWriter(study, job, budgets.count, output).write();
    if (output.prospects != nullptr && !study.from_quantiles_alone) {
      explain_job(job, budgets.count, output.allocation, *output.prospects);
    }
  });
}

std::vector<double> expected_unmet_of(const Forecasts& forecasts, const std::size_t target,
                                      const std::vector<double>& holdings, Heartbeat& heartbeat) {
  heartbeat.beat(500 * holdings.size());
  try {
    return forecasts[target]->shortfalls(holdings);
  } catch (const NotMonotone& fall) {
    throw TargetFault(target, Fault::kFallingCdf, fall.at);
  }
}

}  // namespace allocast
