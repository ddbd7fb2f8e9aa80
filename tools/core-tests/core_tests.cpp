// Tests of the core without R, for the sanitizers. The argument is the number of hostile problems.

#include <cstdio>
#include <stdexcept>
#include <string>

#include "allocation/plans.h"
#include "allocation/solver.h"
#include "distribution/cdf_distribution.h"
#include "distribution/parametric.h"
#include "expect.h"
#include "hostile_study.h"
#include "numeric/cell_numbers.h"
#include "numeric/row_groups.h"
#include "numeric/runs.h"
#include "scoring/allocation_score.h"
#include "scoring/quantile_scores.h"

namespace allocast {
namespace {

// No target would gain more from a little more than another would lose from a little less.
bool is_optimal(const Job& job, const std::vector<double>& plan, const double budget,
                const double* const magnitude, const bool whole_units) {
  const Terms& terms = job.terms;
  double gain = 0;
  double loss = kInfinity;
  bool has_room = false;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const double x = plan[i];
    if (!(x >= 0 && x <= terms.upper[i]) || (whole_units && x != std::floor(x))) return false;
    // Under a curved g, amounts below 2^-100 of what the largest budget buys count as 0.
    const double unseen =
        terms.curves.empty() ? 0 : std::ldexp(job.budgets.back() / terms.w[i], -99);
    const double nudge = unseen + 1e-9 * x + 1e-14 * magnitude[i] + 1e-12 * budget / terms.w[i] +
                         (whole_units ? 1 : 0);
    const auto benefit = [&](const double at, const double slack) {
      const double slope = terms.curves.empty() ? 1 : 0.5 / std::sqrt(at);
      return terms.kappa[i] / terms.w[i] * slope *
             (terms.alpha[i] - job.forecasts[i]->cdf(at) + slack);
    };
    has_room = has_room || x < terms.upper[i];
    if (x < terms.upper[i]) gain = std::max(gain, benefit(x + nudge, -1e-9));
    if (x > nudge) loss = std::min(loss, benefit(x - nudge, 1e-9));
  }
  const double spent = terms.cost(plan);
  const bool surplus_is_free = *std::min_element(terms.alpha.begin(), terms.alpha.end()) == 1;
  const bool must_spend = gain > 0 || (surplus_is_free && has_room);
  const double usable = whole_units ? std::floor(budget) : budget;
  return gain <= loss && spent <= budget * (1 + 1e-9) &&
         (!must_spend || spent >= usable * (1 - 1e-9));
}

void test_hostile_problems(const int n_problems) {
  constexpr int kPerStudy = 100;
  const std::vector<double> budgets = many_budgets(1);
  std::size_t n_solved = 0;
  for (int seed = 0; seed * kPerStudy < n_problems; ++seed) {
    HostileStudy hostile(seed, kPerStudy, 5);
    if (seed % 5 == 4) hostile.use_whole_units();
    if (seed % 10 == 7) hostile.use_square_root();
    const Study& study = hostile.study;
    std::vector<int> optimal(kPerStudy, 0);
    const Findings findings =
        for_each_job(study, {budgets.data(), budgets.size()}, {2}, [&](const Job& job) {
          Solver solver(job.terms, job.forecasts, study.rules, budgets.back(), job.heartbeat);
          solver.solve(job.budgets, [&](const std::size_t k, const Solution& solution) {
            const double* const magnitude = &hostile.magnitude[job.first_target];
            if (is_optimal(job, solution.plan, budgets[k], magnitude, study.rules.whole_units)) {
              ++optimal[job.problem];
            }
          });
        });
    for (std::size_t problem = 0; problem < kPerStudy; ++problem) {
      const bool refused = std::any_of(findings.begin(), findings.end(), [&](const Finding& found) {
        const bool due = hostile.spoilt[problem] || found.fault == Fault::kNegativeForLognormal;
        return due && found.forecast >= study.terms.first(problem) &&
               found.forecast < study.terms.first(problem + 1);
      });
      const bool solved =
          !hostile.spoilt[problem] && optimal[problem] == static_cast<int>(budgets.size());
      expect(refused != solved,
             "seed " + std::to_string(seed) + ", problem " + std::to_string(problem));
      n_solved += solved ? 1 : 0;
    }
  }
  std::printf("%zu of %d hostile problems solved at %zu budgets each; the rest refused\n", n_solved,
              n_problems, budgets.size());
}

// Every score of a study, end to end.
std::vector<double> all_scores(const HostileStudy& hostile, const std::size_t threads) {
  const Study& study = hostile.study;
  const std::vector<double> budgets = hostile.feasible_budgets(many_budgets(10));
  const std::size_t cells = budgets.size();
  const std::size_t n = study.table.size;
  std::vector<double> scores(3 * cells + 7 * n);
  double* const own = &scores[3 * cells];
  const double* const need = hostile.need.data();
  score_study(study, need, {budgets.data(), cells / study.terms.n_problems, true}, {threads},
              {scores.data(), &scores[cells], &scores[2 * cells]});
  score_intervals(study.table, need, {{0.25, 0.5, 0.75}, true}, false, {threads},
                  {own, own + n, own + 2 * n});
  score_all_levels(study.table, need, {}, {threads},
                   {own + 3 * n, own + 4 * n, own + 5 * n, own + 6 * n});
  return scores;
}

void test_threads_agree() {
  HostileStudy small(3, 100, 5);
  HostileStudy large(6, 4, 3000);
  // One spoilt value would stop a large problem before its budgets are shared out.
  auto* const values = const_cast<double*>(large.study.table.value);
  const std::size_t last = large.study.table.size - 1;
  std::replace_if(
      values, values + large.study.table.run_start[last],
      [](const double v) { return !std::isfinite(v); }, 1e15);
  large.study.table.sort_quantiles = true;
  HostileStudy grouped(9, 30, 8);
  grouped.add_stock();
  grouped.add_groups();
  for (const HostileStudy* const hostile : {&small, &large, &grouped}) {
    const std::vector<double> alone = all_scores(*hostile, 1);
    expect(all_scores(*hostile, 4) == alone, "scores are the same on any number of threads");
    const auto cells =
        static_cast<std::ptrdiff_t>(hostile->study.terms.n_problems * many_budgets(10).size());
    expect(*std::min_element(alone.begin(), alone.begin() + cells) >= 0, "no score is negative");
  }
}

void test_cancelling() {
  const auto endless = [](const std::size_t /*task*/, Heartbeat& heartbeat) {
    for (;;) heartbeat.beat(1000);
  };
  const auto message_of = [](const Workers& workers, const Workers::Task& task) -> std::string {
    try {
      workers.run(8, task);
    } catch (const std::runtime_error& error) {
      return error.what();
    }
    return "";
  };
  expect(message_of({3, [] { throw std::runtime_error("stop"); }}, endless) == "stop",
         "an interrupt stops all threads");
  expect(message_of({3},
                    [&](const std::size_t task, Heartbeat& heartbeat) {
                      if (task == 2) throw std::runtime_error("failed");
                      endless(task, heartbeat);
                    }) == "failed",
         "one task's failure stops the others");
}

void test_families_invert() {
  for (const std::string family :
       {"norm", "lnorm", "exp", "gamma", "beta", "weibull", "unif", "t", "pois", "nbinom"}) {
    const auto forecast = make_parametric(family, 2.5, 7);
    for (const double z : {-5.0, -0.3, 1.0, 5.0, 60.0}) {
      const Level level = Level::from_probit(z);
      const double x = forecast->quantile(level).value;
      const double nudge = 1e-9 * std::abs(x) + 1e-300;
      expect(z > 37 ? x >= forecast->quantile(Level::from_probit(5)).value
                    : forecast->cdf(x - nudge) <= level.p && forecast->cdf(x + nudge) >= level.p,
             family + " inverts its cdf");
    }
  }
}

void test_normal_shortfall() {
  for (int step = -2000; step <= 4000; ++step) {
    const double z = step / 101.0;
    const double closed_form = normal_density(z) - z * normal_survival(z);
    // The closed form cancels, and its two terms round z differently.
    const double rounding = 16 * kEpsilon * (z > 0 ? std::pow(1 + z * z, 2) : 1) * closed_form;
    expect(std::abs(normal_shortfall(z) - closed_form) <= rounding + 1e-300,
           "the normal shortfall at " + std::to_string(z));
  }
  expect(normal_shortfall(kInfinity) == 0 && normal_shortfall(-kInfinity) == kInfinity &&
             std::isnan(normal_shortfall(kNaN)),
         "the normal shortfall at its ends");
}

DistributionPointer through_values(const std::vector<double>& values, const TailFamily family) {
  const std::vector<double> levels{0.05, 0.25, 0.5, 0.75, 0.95};
  std::vector<Entry> quantiles(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) quantiles[i] = {levels[i], values[i]};
  QuantileRules rules;
  rules.tail = family;
  TailFitter fitter;
  return std::make_shared<QuantileDistribution>(quantiles, rules, fitter);
}

void test_shortfalls_in_any_order() {
  const std::vector<double> points{25, 3, 0, 90, 10, 11, 41, 20, 19.5, 60, 5, 30};
  for (const TailFamily family : {TailFamily::kNormal, TailFamily::kLognormal}) {
    for (const std::vector<double>& values : std::vector<std::vector<double>>{
             {10, 20, 30, 40, 60}, {0, 20, 20, 40, 60}, {7, 7, 7, 7, 7}}) {
      const DistributionPointer forecast = through_values(values, family);
      const std::vector<double> unmet = forecast->shortfalls(points);
      for (std::size_t i = 0; i < points.size(); ++i) {
        expect(std::abs(unmet[i] - forecast->survival_integral(points[i], kInfinity)) < 1e-12,
               "a shortfall is the integral of the survival");
      }
    }
  }
}

// With unequal costs, each target still holds its own quantile at the price, also far out.
void test_tails_follow_the_price() {
  const Terms terms{{1, 1, 1, 1},
                    {1, 0.7, 1.9, 1.3},
                    {1, 1, 1, 1},
                    {0, 0, 0, 0},
                    std::vector<double>(4, kInfinity),
                    {0, 0, 0, 0},
                    {},
                    {}};
  std::vector<double> budgets(400);
  for (std::size_t k = 0; k < budgets.size(); ++k)
    budgets[k] = 150 + static_cast<double>(k * k) / 100;
  Heartbeat heartbeat([] {});
  for (const TailFamily family : {TailFamily::kNormal, TailFamily::kLognormal}) {
    const Forecasts forecasts{through_values({10, 20, 30, 40, 60}, family),
                              through_values({5, 20, 20, 40, 50}, family),
                              make_parametric("norm", 30, 8), make_parametric("lnorm", 3, 0.1)};
    Solver(terms, forecasts, {}, budgets.back(), heartbeat)
        .solve(budgets, [&](const std::size_t /*k*/, const Solution& solution) {
          for (std::size_t i = 0; i < terms.size(); ++i) {
            const double s = solution.lambda / terms.kappa[i];
            const double held = forecasts[i]->quantile(Level::from_probabilities(1 - s, s)).value;
            expect(std::abs(solution.plan[i] - held) < 1e-12 * held, "a tail follows the price");
          }
        });
  }
}

void test_called_functions() {
  const auto each = [](double (*const f)(double)) -> BatchFunction {
    return [f](std::vector<double> points) {
      for (double& x : points) x = f(x);
      return points;
    };
  };
  const auto cdf = each([](const double x) { return -std::expm1(-x); });
  const Forecasts forecasts{std::make_shared<CdfDistribution>(cdf), make_parametric("exp", 1, 0)};
  const Curve logarithm{each([](const double x) { return std::log(x); }),
                        each([](const double x) { return 1 / x; })};
  Heartbeat heartbeat([] {});
  for (const std::vector<const Curve*>& curves :
       {std::vector<const Curve*>{}, {&logarithm, &logarithm}}) {
    const Terms terms{{1, 1}, {1, 1}, {1, 1}, {0, 0}, {kInfinity, kInfinity}, {0, 0}, curves, {}};
    const std::vector<double> budgets{0.5, 3, 9};
    Solver(terms, forecasts, {}, 9, heartbeat)
        .solve(budgets, [&](const std::size_t k, const Solution& solution) {
          expect(std::abs(solution.plan[0] - budgets[k] / 2) < 1e-9,
                 "equal forecasts share equally");
        });
  }
}

void test_runs() {
  std::vector<int> column(100000);
  for (std::size_t i = 0; i < column.size(); ++i) column[i] = static_cast<int>(i / 1000);
  const std::vector<int> starts = run_starts({{column.data(), sizeof(int)}}, column.size(), {3});
  expect(starts.size() == 100 && starts.back() == 99001, "runs start where a column changes");
}

void test_row_groups() {
  const std::vector<int> column{7, 3, 7, 5, 3};
  const std::vector<RawColumn> columns{{column.data(), sizeof(int)}};
  const std::vector<int> rows{1, 2, 3, 4, 5};
  const RowOrder rising = [&](const std::size_t a, const std::size_t b) {
    return column[a] < column[b];
  };
  expect(group_alike(columns, rows).of_row == std::vector{0, 1, 0, 2, 1},
         "groups are numbered as they appear");
  expect(group_sorted(columns, {rising}, rows).of_row == std::vector{2, 0, 2, 1, 0},
         "sorted groups are numbered in order");

  const std::uint64_t twin = CellNumbers::mixed(1);
  const std::vector<std::uint64_t> left{1, 0, 0, 1, 0};
  const std::vector<std::uint64_t> right{0, twin, twin + 1, 0, twin + 1};
  expect(group_alike({{left.data(), sizeof(twin)}, {right.data(), sizeof(twin)}}, rows).of_row ==
             std::vector{0, 1, 2, 0, 2},
         "rows that differ stay apart, though their hashes are equal");
}

}  // namespace
}  // namespace allocast

int main(const int n_arguments, char** const arguments) {
  const int n_problems = n_arguments > 1 ? std::stoi(arguments[1]) : 1000;
  allocast::test_hostile_problems(n_problems);
  allocast::test_hostile_groups(n_problems / 4);
  allocast::test_shipping(n_problems / 4);
  allocast::test_threads_agree();
  allocast::test_cancelling();
  allocast::test_families_invert();
  allocast::test_normal_shortfall();
  allocast::test_shortfalls_in_any_order();
  allocast::test_tails_follow_the_price();
  allocast::test_called_functions();
  allocast::test_runs();
  allocast::test_row_groups();
  std::printf("core tests: %s\n", allocast::failures == 0 ? "ok" : "FAILED");
  return allocast::failures == 0 ? 0 : 1;
}
