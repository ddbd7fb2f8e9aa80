// Hostile problems with stock, groups and gaps, from the table to the plans.

#include <algorithm>
#include <string>
#include <vector>

#include "allocation/apportion.h"
#include "allocation/plans.h"
#include "expect.h"
#include "hostile_study.h"

namespace allocast {
namespace {

constexpr double kSlack = 1e-9;

// A plan of one problem, judged without the solver's own view of groups.
class Verdict {
 public:
  Verdict(const Terms& terms, const double* const plan, const double budget)
      : terms_(terms), plan_(plan), budget_(budget), costs_(terms.groups.size()) {
    for (std::size_t i = 0; i < terms.size(); ++i) {
      spent_ += terms.w[i] * plan[i];
      for (std::size_t group = 0; group < costs_.size(); ++group) {
        if (holds(group, i)) costs_[group] += terms.w[i] * plan[i];
      }
    }
  }

  bool is_feasible(const bool whole_units) const {
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      if (!(plan_[i] >= 0 && plan_[i] <= terms_.upper[i])) return false;
      if (whole_units && plan_[i] != std::floor(plan_[i])) return false;
    }
    for (std::size_t group = 0; group < costs_.size(); ++group) {
      if (costs_[group] < terms_.groups.lower[group] * (1 - kSlack) ||
          costs_[group] > terms_.groups.upper[group] * (1 + kSlack)) {
        return false;
      }
    }
    return spent_ <= budget_ * (1 + kSlack);
  }

  // No move that the groups allow, between two targets or to or from what is unspent, would gain.
  // Targets without a forecast stay where they are.
  bool is_optimal(const Forecasts& forecasts, const double* const magnitude,
                  const bool whole_units) const {
    const std::size_t unspent = terms_.size();
    std::vector<double> gain(unspent + 1, -kInfinity);
    std::vector<double> loss(unspent + 1, kInfinity);
    gain[unspent] = 0;
    if (spent_ < (whole_units ? std::floor(budget_) : budget_) * (1 - kSlack)) loss[unspent] = 0;
    for (std::size_t i = 0; i < unspent; ++i) {
      if (!forecasts[i]) continue;
      const double held = terms_.stock[i] + plan_[i];
      const double nudge = kSlack * held + 1e-14 * magnitude[i] + 1e-12 * budget_ / terms_.w[i] +
                           (whole_units ? 1 : 0);
      const auto benefit = [&](const double at, const double slack) {
        return terms_.kappa[i] / terms_.w[i] * (terms_.alpha[i] - forecasts[i]->cdf(at) + slack);
      };
      if (plan_[i] + nudge <= terms_.upper[i]) gain[i] = benefit(held + nudge, -kSlack);
      if (plan_[i] > 0 && plan_[i] >= nudge) loss[i] = benefit(held - nudge, kSlack);
    }
    for (std::size_t to = 0; to <= unspent; ++to) {
      for (std::size_t from = 0; from <= unspent; ++from) {
        if (gain[to] > loss[from] && allows_move(from, to)) return false;
      }
    }
    return true;
  }

 private:
  bool holds(const std::size_t group, const std::size_t target) const {
    if (target == terms_.size()) return false;
    int inner = terms_.groups.of_target[target];
    while (inner != Groups::kNone && inner != static_cast<int>(group))
      inner = terms_.groups.parent[inner];
    return inner != Groups::kNone;
  }

  bool allows_move(const std::size_t from, const std::size_t to) const {
    for (std::size_t group = 0; group < costs_.size(); ++group) {
      if (holds(group, from) == holds(group, to)) continue;
      if (holds(group, to) ? costs_[group] >= terms_.groups.upper[group] * (1 - kSlack)
                           : costs_[group] <= terms_.groups.lower[group] * (1 + kSlack)) {
        return false;
      }
    }
    return true;
  }

  const Terms& terms_;
  const double* plan_;
  double budget_;
  std::vector<double> costs_;
  double spent_ = 0;
};

// The plan `inner` at every budget.
std::vector<double> fallback_of(const HostileStudy& hostile, const std::size_t n_budgets) {
  const StudyTerms& terms = hostile.study.terms;
  std::vector<double> fallback;
  for (std::size_t problem = 0; problem < terms.n_problems; ++problem) {
    const double* const plan = hostile.inner.data() + terms.first(problem);
    for (std::size_t k = 0; k < n_budgets; ++k)
      fallback.insert(fallback.end(), plan, plan + terms.size(problem));
  }
  return fallback;
}

void test_study(const int seed, const int n_problems) {
  HostileStudy hostile(seed, n_problems, 7);
  if (seed % 5 == 4) hostile.use_whole_units();
  hostile.add_stock();
  hostile.add_groups();
  if (seed % 2 == 1) hostile.add_gaps();
  Study& study = hostile.study;
  const bool whole_units = study.rules.whole_units;
  const std::vector<double> all_budgets = hostile.feasible_budgets(many_budgets(1));
  const Budgets budgets{all_budgets.data(), many_budgets(1).size(), true};
  const std::vector<double> fallback = fallback_of(hostile, budgets.count);
  study.fallback = fallback.data();

  std::vector<double> plans(fallback.size(), kNaN);
  std::vector<std::vector<double>> figures(5, plans);
  const Prospects prospects{figures[0].data(), figures[1].data(), figures[2].data(),
                            figures[3].data(), figures[4].data()};
  std::vector<double> prices(study.terms.groups.first(n_problems) * budgets.count);
  std::vector<std::vector<double>> numbers(3, all_budgets);
  std::vector<std::vector<int>> flags(3, std::vector<int>(all_budgets.size()));
  std::vector<int> filled(study.table.size);
  const auto plan_into = [&](std::vector<double>& amounts) {
    plan_study(study, budgets, {2},
               {amounts.data(), &prospects, numbers[0].data(), numbers[1].data(), flags[0].data(),
                flags[1].data(), flags[2].data(), nullptr, filled.data(), prices.data(),
                numbers[2].data(), nullptr, 0});
  };
  std::vector<double> evened = plans;
  plan_into(plans);
  study.tolerance = 0.01;
  plan_into(evened);
  expect(std::all_of(prices.begin(), prices.end(),
                     [](const double price) { return std::isfinite(price); }),
         "prices are finite");
  std::vector<double> shared = fallback;
  share_budgets(study.terms, hostile.need.data(), budgets, whole_units, {2}, shared.data());

  for_each_job(study, budgets, {1}, [&](const Job& job) {
    const std::string where =
        "seed " + std::to_string(seed) + ", problem " + std::to_string(job.problem);
    for (std::size_t k = 0; k < budgets.count; ++k) {
      const std::size_t at = job.first_target * budgets.count + k * job.terms.size();
      const Verdict verdict(job.terms, &plans[at], job.budgets[k]);
      expect(verdict.is_feasible(whole_units), where + " keeps its limits");
      expect(Verdict(job.terms, &evened[at], job.budgets[k]).is_feasible(whole_units),
             where + " keeps its limits when evened");
      expect(verdict.is_optimal(job.forecasts, &hostile.magnitude[job.first_target], whole_units),
             where + " is optimal");
      expect(Verdict(job.terms, &shared[at], job.budgets[k]).is_feasible(whole_units),
             where + " is shared within its limits");
      for (std::size_t i = 0; i < job.terms.size(); ++i) {
        const bool pinned = filled[job.first_target + i] == 1;
        expect(job.forecasts[i] ? !pinned : pinned && plans[at + i] == fallback[at + i],
               where + " has its gaps filled");
      }
    }
  });
}

}  // namespace

void test_hostile_groups(const int n_problems) {
  constexpr int kPerStudy = 50;
  for (int seed = 0; seed * kPerStudy < n_problems; ++seed) test_study(seed, kPerStudy);
  std::printf("%d hostile problems with stock, groups and gaps\n", n_problems);
}

}  // namespace allocast
