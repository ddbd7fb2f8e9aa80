#include <vector>

#include "allocation/apportion.h"
#include "allocation/fill_amounts.h"
#include "allocation/goals.h"
#include "allocation/plans.h"
#include "convert.h"
#include "scoring/allocation_score.h"
#include "scoring/uses.h"

using allocast::from_findings;
using allocast::missing_flags;
using allocast::missing_numbers;
using allocast::to_workers;
using Rcpp::Named;

namespace {

Rcpp::List from_iterates(const std::vector<allocast::Iterate>& iterates) {
  const auto n = static_cast<R_xlen_t>(iterates.size());
  Rcpp::NumericVector lambda(n);
  Rcpp::NumericVector low(n);
  Rcpp::NumericVector high(n);
  Rcpp::List plans(n);
  R_xlen_t i = 0;
  for (const allocast::Iterate& iterate : iterates) {
    lambda[i] = iterate.lambda;
    low[i] = iterate.lambda_low;
    high[i] = iterate.lambda_high;
    plans[i++] = Rcpp::wrap(iterate.plan);
  }
  return Rcpp::List::create(Named("lambda") = lambda, Named("low") = low, Named("high") = high,
                            Named("plans") = plans);
}

// The vectors that allocast::Prospects points into.
struct ProspectColumns {
  ProspectColumns(const std::size_t n_targets, const std::size_t n_budgets)
      : expected_need(missing_numbers(n_targets)),
        need_low(missing_numbers(n_targets)),
        need_high(missing_numbers(n_targets)),
        expected_unmet(missing_numbers(n_targets * n_budgets)),
        risk(missing_numbers(n_targets * n_budgets)) {}

  allocast::Prospects view() {
    return {expected_need.begin(), need_low.begin(), need_high.begin(), expected_unmet.begin(),
            risk.begin()};
  }

  Rcpp::List added_to(Rcpp::List list) const {
    list["expected_need"] = expected_need;
    list["need_low"] = need_low;
    list["need_high"] = need_high;
    list["expected_unmet"] = expected_unmet;
    list["risk"] = risk;
    return list;
  }

  Rcpp::NumericVector expected_need;
  Rcpp::NumericVector need_low;
  Rcpp::NumericVector need_high;
  Rcpp::NumericVector expected_unmet;
  Rcpp::NumericVector risk;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_plan(const Rcpp::List& study, const Rcpp::NumericVector& budgets,
                    const bool with_expected, const bool with_iterates, const bool spend_surplus,
                    const int threads) {
  allocast::Study view = allocast::to_study(study);
  view.rules.keep_iterates = with_iterates;
  view.rules.spend_surplus = spend_surplus;
  const allocast::Budgets own_budgets = allocast::to_budgets(budgets, view.terms);
  const std::size_t cells = view.terms.n_problems * own_budgets.count;
  const std::size_t amounts = view.terms.n_targets() * own_budgets.count;
  SEXP fallback = allocast::optional_field(study, "fallback");
  const bool has_fallback = Rf_isNull(fallback) == FALSE;
  if (has_fallback) view.fallback = allocast::to_amounts(fallback, view.terms, own_budgets.count);
  Rcpp::LogicalVector filled(static_cast<R_xlen_t>(has_fallback ? view.terms.n_targets() : 0));
  Rcpp::NumericVector allocation = missing_numbers(amounts);
  ProspectColumns columns(with_expected ? view.terms.n_targets() : 0, own_budgets.count);
  const allocast::Prospects prospects = columns.view();
  Rcpp::NumericVector group_price =
      missing_numbers(view.terms.groups.first(view.terms.n_problems) * own_budgets.count);
  Rcpp::NumericVector lambda = missing_numbers(cells);
  Rcpp::NumericVector level = missing_numbers(cells);
  Rcpp::LogicalVector extrapolated = missing_flags(cells);
  Rcpp::LogicalVector binding = missing_flags(cells);
  Rcpp::LogicalVector interpolated = missing_flags(cells);
  Rcpp::NumericVector gap = missing_numbers(cells);
  SEXP advised = allocast::optional_field(study, "advised_tolerance");
  const bool advises = Rf_isNull(advised) == FALSE;
  Rcpp::LogicalVector lopsided(static_cast<R_xlen_t>(advises ? cells : 0));
  std::vector<std::vector<allocast::Iterate>> iterates(with_iterates ? cells : 0);

  const allocast::Findings findings = allocast::plan_study(
      view, own_budgets, to_workers(threads),
      {allocation.begin(), with_expected ? &prospects : nullptr, lambda.begin(), level.begin(),
       extrapolated.begin(), binding.begin(), interpolated.begin(),
       with_iterates ? iterates.data() : nullptr, filled.begin(), group_price.begin(), gap.begin(),
       advises ? lopsided.begin() : nullptr, advises ? Rcpp::as<double>(advised) : 0});

  Rcpp::List searches(static_cast<R_xlen_t>(iterates.size()));
  R_xlen_t i = 0;
  for (const auto& search : iterates) searches[i++] = from_iterates(search);
  return columns.added_to(Rcpp::List::create(
      Named("allocation") = allocation, Named("lambda") = lambda, Named("level") = level,
      Named("extrapolated") = extrapolated, Named("binding") = binding,
      Named("interpolated") = interpolated, Named("iterates") = searches, Named("filled") = filled,
      Named("group_price") = group_price, Named("gap") = gap, Named("lopsided") = lopsided,
      Named("findings") = from_findings(findings)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_even_plans(const Rcpp::List& study, const Rcpp::NumericVector& allocation,
                          const Rcpp::NumericVector& budgets, const double closest,
                          const int threads) {
  const allocast::Study view = allocast::to_study(study);
  const allocast::Budgets own_budgets = allocast::to_budgets(budgets, view.terms);
  const double* const given = allocast::to_amounts(allocation, view.terms, own_budgets.count);
  Rcpp::NumericVector evened(given, given + allocation.size());
  const allocast::Findings findings =
      allocast::even_plans(view, own_budgets, closest, to_workers(threads), evened.begin());
  return Rcpp::List::create(Named("allocation") = evened,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_explain_plans(const Rcpp::List& study, const Rcpp::NumericVector& allocation,
                             const Rcpp::NumericVector& budgets, const int threads) {
  const allocast::Study view = allocast::to_study(study);
  const allocast::Budgets own_budgets = allocast::to_budgets(budgets, view.terms);
  ProspectColumns columns(view.terms.n_targets(), own_budgets.count);
  const allocast::Findings findings = allocast::explain_plans(
      view, own_budgets, allocast::to_amounts(allocation, view.terms, own_budgets.count),
      to_workers(threads), columns.view());
  return columns.added_to(Rcpp::List::create(Named("findings") = from_findings(findings)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_budgets_for_goals(const Rcpp::List& study, const std::vector<double>& goals,
                                 const int threads) {
  const allocast::Study view = allocast::to_study(study);
  Rcpp::NumericVector budgets = missing_numbers(view.terms.n_problems * goals.size());
  Rcpp::NumericVector expected = missing_numbers(view.terms.n_problems * goals.size());
  const allocast::Findings findings = allocast::budgets_for_goals(
      view, goals, to_workers(threads), budgets.begin(), expected.begin());
  return Rcpp::List::create(Named("K") = budgets, Named("expected_unmet") = expected,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score(const Rcpp::List& study, const Rcpp::NumericVector& need,
                     const Rcpp::NumericVector& budgets, const int threads) {
  const allocast::Study view = allocast::to_study(study);
  const allocast::Budgets own_budgets = allocast::to_budgets(budgets, view.terms);
  const std::size_t cells = view.terms.n_problems * own_budgets.count;
  Rcpp::NumericVector score = missing_numbers(cells);
  Rcpp::NumericVector raw = missing_numbers(cells);
  Rcpp::NumericVector oracle = missing_numbers(cells);
  Rcpp::NumericVector level = missing_numbers(cells);
  Rcpp::LogicalVector extrapolated = missing_flags(cells);
  const allocast::Findings findings = allocast::score_study(
      view, need.begin(), own_budgets, to_workers(threads),
      {score.begin(), raw.begin(), oracle.begin(), level.begin(), extrapolated.begin()});
  return Rcpp::List::create(Named("score") = score, Named("score_raw") = raw,
                            Named("score_oracle") = oracle, Named("level") = level,
                            Named("extrapolated") = extrapolated,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_integrate_scores(const Rcpp::List& study, const Rcpp::NumericVector& need,
                                const Rcpp::List& budgets) {
  const allocast::Study view = allocast::to_study(study);
  const allocast::BudgetDensity density{{budgets["from"], budgets["to"]},
                                        allocast::to_batch_function(budgets["density"]),
                                        allocast::to_batch_function(budgets["loss"]),
                                        budgets["tolerance"]};
  Rcpp::NumericVector score = missing_numbers(view.terms.n_problems);
  Rcpp::NumericVector error = missing_numbers(view.terms.n_problems);
  const allocast::Findings findings = allocast::integrate_study(
      view, need.begin(), density, to_workers(1), score.begin(), error.begin());
  return Rcpp::List::create(Named("score") = score, Named("error") = error,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score_plans(const Rcpp::List& terms, const Rcpp::List& plans,
                           const Rcpp::NumericVector& need, const bool with_oracle_plan,
                           const bool with_losses, const int threads) {
  const allocast::StudyTerms view = allocast::to_terms(terms);
  const Rcpp::NumericVector allocation = plans["allocation"];
  const Rcpp::NumericVector budgets = plans["K"];
  const auto cells = static_cast<std::size_t>(budgets.size());
  const std::size_t n_budgets = cells / std::max<std::size_t>(1, view.n_problems);
  const std::size_t amounts = view.n_targets() * n_budgets;
  Rcpp::NumericVector score = missing_numbers(cells);
  Rcpp::NumericVector raw = missing_numbers(cells);
  Rcpp::NumericVector oracle = missing_numbers(cells);
  Rcpp::NumericVector oracle_plan = missing_numbers(with_oracle_plan ? amounts : 0);
  Rcpp::NumericVector target_raw = missing_numbers(with_losses ? amounts : 0);
  Rcpp::NumericVector target_oracle = missing_numbers(with_losses ? amounts : 0);
  const allocast::Findings findings = allocast::score_plans(
      view,
      {allocast::to_amounts(allocation, view, n_budgets),
       {budgets.begin(), n_budgets, true},
       plans["integer"],
       plans["against_oracle"]},
      need.begin(), to_workers(threads), {score.begin(), raw.begin(), oracle.begin()},
      {with_oracle_plan ? oracle_plan.begin() : nullptr, with_losses ? target_raw.begin() : nullptr,
       target_oracle.begin()});
  return Rcpp::List::create(
      Named("score") = score, Named("score_raw") = raw, Named("score_oracle") = oracle,
      Named("oracle_plan") = oracle_plan, Named("target_raw") = target_raw,
      Named("target_oracle") = target_oracle, Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_share(const Rcpp::List& terms, const Rcpp::NumericVector& shares,
                     const Rcpp::NumericVector& budgets, const bool integer, const int threads) {
  const allocast::StudyTerms view = allocast::to_terms(terms);
  const allocast::Budgets own_budgets = allocast::to_budgets(budgets, view);
  Rcpp::NumericVector allocation = missing_numbers(view.n_targets() * own_budgets.count);
  allocast::share_budgets(view, allocast::to_amounts(shares, view, 1), own_budgets, integer,
                          to_workers(threads), allocation.begin());
  return Rcpp::List::create(Named("allocation") = allocation);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_round_plans(const Rcpp::List& terms, const Rcpp::NumericVector& allocation,
                           const Rcpp::NumericVector& budgets, const int threads) {
  const allocast::StudyTerms view = allocast::to_terms(terms);
  const allocast::Budgets own_budgets = allocast::to_budgets(budgets, view);
  Rcpp::NumericVector rounded = missing_numbers(view.n_targets() * own_budgets.count);
  allocast::round_plans(view, allocast::to_amounts(allocation, view, own_budgets.count),
                        own_budgets, to_workers(threads), rounded.begin());
  return Rcpp::List::create(Named("allocation") = rounded);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fill_amounts(const Rcpp::List& table, const Rcpp::NumericVector& share,
                            const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  Rcpp::NumericVector amount = missing_numbers(view.size);
  Rcpp::NumericVector mean = missing_numbers(view.size);
  const allocast::Findings findings =
      allocast::fill_amounts(view, allocast::to_recycled(share, view.size), to_workers(threads),
                             amount.begin(), mean.begin());
  return Rcpp::List::create(Named("amount") = amount, Named("mean") = mean,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mean_uses(const Rcpp::List& terms, SEXP allocation, SEXP oracle, SEXP need,
                         const Rcpp::NumericVector& weights) {
  const allocast::StudyTerms view = allocast::to_terms(terms);
  const std::size_t n_budgets =
      static_cast<std::size_t>(weights.size()) / std::max<std::size_t>(1, view.n_problems);
  const auto n = static_cast<R_xlen_t>(view.n_targets());
  Rcpp::NumericVector met(n);
  Rcpp::NumericVector met_by_oracle(n);
  Rcpp::NumericVector idle(n);
  allocast::add_uses(view,
                     {allocast::to_amounts(allocation, view, n_budgets),
                      allocast::to_amounts(oracle, view, n_budgets), weights.begin(), n_budgets},
                     allocast::to_amounts(need, view, 1),
                     {met.begin(), met_by_oracle.begin(), idle.begin()});
  return Rcpp::List::create(Named("met") = met, Named("met_oracle") = met_by_oracle,
                            Named("idle") = idle);
}
