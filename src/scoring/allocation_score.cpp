#include "scoring/allocation_score.h"

#include <algorithm>
#include <cmath>

#include "allocation/extrapolation.h"
#include "allocation/outcome.h"
#include "allocation/planner.h"
#include "allocation/quantile_ladder.h"
#include "numeric/quadrature.h"
#include "scoring/like_problems.h"

namespace allocast {
namespace {

// Writes plans' losses. Under a g, plans wait until a call of it is worth making.
class LossWriter {
 public:
  LossWriter(const Outcome& outcome, const Terms& terms)
      : outcome_(outcome), waits_(!terms.curves.empty()) {}

  void write(const std::vector<double>& plan, double& loss) {
    if (!waits_) {
      loss = outcome_.loss(plan.data());
      return;
    }
    plans_.insert(plans_.end(), plan.begin(), plan.end());
    losses_.push_back(&loss);
    if (plans_.size() >= kAmountsPerCall) finish();
  }

  void finish() {
    const std::vector<double> found = outcome_.losses(plans_);
    for (std::size_t i = 0; i < found.size(); ++i) *losses_[i] = found[i];
    plans_.clear();
    losses_.clear();
  }

 private:
  static constexpr std::size_t kAmountsPerCall = 1U << 13U;

  const Outcome& outcome_;
  bool waits_;
  std::vector<double> plans_;
  std::vector<double*> losses_;
};

void score_budgets(const Study& study, const Job& job, const Outcome& outcome,
                   const std::vector<double>& budgets, const ScoreOutput& output) {
  if (study.from_quantiles_alone) {
    const QuantileLadder ladder(study.table, job, all_targets(job.terms.size()), job.terms);
    for (std::size_t k = 0; k < budgets.size(); ++k) {
      const auto step = ladder.find(budgets[k]);
      output.raw[k] = kNaN;
      if (!step) continue;
      output.raw[k] =
          step->mix(outcome.loss(step->low.plan.data()), outcome.loss(step->high.plan.data()));
      if (output.level == nullptr) continue;
      output.level[k] = step->mix(step->low.level, step->high.level);
      output.extrapolated[k] = 0;
    }
  } else {
    const Extrapolation extrapolation(job.terms, job.forecasts);
    LossWriter writer(outcome, job.terms);
    const auto record_plan = [&](const std::size_t k, const Solution& solution) {
      writer.write(solution.plan, output.raw[k]);
      if (output.level == nullptr) return;
      output.level[k] = solution.level;
      output.extrapolated[k] = static_cast<int>(extrapolation.affects(solution));
    };
    PlanRules rules = study.rules;
    rules.purpose = PlanRules::Purpose::kScore;
    solve_problem(job.terms, job.forecasts, rules, budgets, job.heartbeat, record_plan);
    writer.finish();
  }
  bool was_binding = true;
  const auto record = [&](const std::size_t k, const Solution& solution) {
    // Once the oracle can meet all need, its plan stays the same.
    const bool changed = was_binding || study.rules.whole_units || job.terms.groups.size() > 0;
    output.oracle[k] = changed ? outcome.loss(solution.plan.data()) : output.oracle[k - 1];
    output.score[k] = outcome.score(output.raw[k], output.oracle[k], solution, budgets[k]);
    was_binding = solution.binding;
  };
  outcome.solve_oracle(budgets, study.rules.whole_units, job.heartbeat, record);
}

// Even breaks, and breaks at every scale from the lower end, so that a narrow peak is not missed.
std::vector<double> first_breaks(const Range range) {
  constexpr int kEven = 128;
  const double width = range.high - range.low;
  std::vector<double> breaks{range.low, range.high};
  for (int i = 1; i < kEven; ++i) breaks.push_back(range.low + width * i / kEven);
  for (int i = 1; i <= 80; ++i) breaks.push_back(range.low + width * std::exp2(-i / 4.0));
  return breaks;
}

}  // namespace

Findings score_study(const Study& study, const double* const need, const Budgets& budgets,
                     const Workers& workers, const ScoreOutput& output) {
  return for_each_job(study, budgets, workers, [&](const Job& job) {
    score_budgets(study, job, Outcome(job.terms, need + job.first_target), job.budgets,
                  output.from(job.problem * budgets.count + job.first_budget));
  });
}

Findings integrate_study(const Study& study, const double* const need, const BudgetDensity& budgets,
                         const Workers& workers, double* const score, double* const error) {
  std::vector<double> density_breaks = first_breaks(budgets.range);
  const Integral mass = integrate(budgets.density, density_breaks, budgets.tolerance / 10);

  return for_each_job(study, {&budgets.range.high, 1}, workers, [&](const Job& job) {
    const Outcome outcome(job.terms, need + job.first_target);
    const BatchFunction weighted_score = [&](const std::vector<double>& points) {
      const std::size_t n = points.size();
      std::vector<double> scores(n);
      std::vector<double> raw(n);
      std::vector<double> oracle(n);
      score_budgets(study, job, outcome, points, {scores.data(), raw.data(), oracle.data()});
      const std::vector<double> density = budgets.density(points);
      const std::vector<double> loss = budgets.loss(points);
      for (std::size_t k = 0; k < n; ++k) {
        scores[k] = density[k] > 0 ? scores[k] * density[k] * loss[k] : 0;
      }
      return scores;
    };
    // The score peaks, with a kink, where the budget equals the total need.
    std::vector<double> breaks = density_breaks;
    const double total_need = outcome.cost_of_need();
    for (int i = -12; i <= 12; ++i) {
      breaks.push_back(
          std::clamp(total_need * std::exp2(i / 2.0), budgets.range.low, budgets.range.high));
    }
    const Integral sum = integrate(weighted_score, breaks, budgets.tolerance / 2);
    score[job.problem] = sum.value / mass.value;
    error[job.problem] = (sum.error + score[job.problem] * mass.error) / mass.value;
  });
}

Findings score_plans(const StudyTerms& terms, const SubmittedPlans& plans, const double* const need,
                     const Workers& workers, const ScoreOutput& output,
                     const TargetOutput& targets) {
  const std::vector<Problems> batches = batches_of_like_problems(terms, need, plans.budgets);
  const std::size_t n_budgets = plans.budgets.count;
  SharedFindings findings;
  workers.run(batches.size(), [&](const std::size_t batch, Heartbeat& heartbeat) {
    const Problems& problems = batches[batch];
    const Terms own_terms = terms.of(problems.front());
    const std::size_t n = own_terms.size();
    const auto first_amount = [&](const std::size_t problem, const std::size_t k) {
      return terms.first(problem) * n_budgets + k * n;
    };
    const Outcome outcome(own_terms, need + terms.first(problems.front()));
    for (const std::size_t problem : problems) {
      for (std::size_t k = 0; k < n_budgets; ++k) {
        const std::size_t at = first_amount(problem, k);
        output.raw[problem * n_budgets + k] = outcome.loss(plans.allocation + at);
        if (targets.raw != nullptr) {
          outcome.losses_by_target(plans.allocation + at, targets.raw + at);
        }
        heartbeat.beat(4 * n);
      }
    }
    if (!plans.against_oracle) return;

    const std::vector<double> budgets = plans.budgets.of(problems.front());
    std::vector<double> losses(n);
    const auto record = [&](const std::size_t k, const Solution& solution) {
      const double loss = outcome.loss(solution.plan.data());
      if (targets.raw != nullptr) outcome.losses_by_target(solution.plan.data(), losses.data());
      for (const std::size_t problem : problems) {
        const std::size_t cell = problem * n_budgets + k;
        output.oracle[cell] = loss;
        output.score[cell] = outcome.score(output.raw[cell], loss, solution, budgets[k]);
        if (targets.oracle_allocation == nullptr) continue;
        const std::size_t at = first_amount(problem, k);
        std::copy(solution.plan.begin(), solution.plan.end(), targets.oracle_allocation + at);
        if (targets.raw != nullptr) std::copy(losses.begin(), losses.end(), targets.oracle + at);
      }
    };
    try {
      outcome.solve_oracle(budgets, plans.whole_units, heartbeat, record);
    } catch (const TargetFault& fault) {
      for (const std::size_t problem : problems) {
        findings.add({{terms.first(problem) + fault.target, fault.fault, fault.at}});
      }
    }
  });
  return findings.sorted();
}

}  // namespace allocast
