#include <cstddef>
#include <stdexcept>
#include <vector>

#include "allocation/joint_goals.h"
#include "convert.h"
#include "outlook/horizon_sums.h"

using allocast::from_findings;
using allocast::missing_numbers;
using allocast::to_workers;
using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_budgets_for_chances(const Rcpp::List& study, const std::vector<double>& chances,
                                   const double correlation, const int threads) {
  const allocast::Study view = allocast::to_study(study);
  Rcpp::NumericVector budgets = missing_numbers(view.terms.n_problems * chances.size());
  Rcpp::NumericVector reached = missing_numbers(view.terms.n_problems * chances.size());
  const allocast::Findings findings = allocast::budgets_for_chances(
      view, chances, correlation, to_workers(threads), budgets.begin(), reached.begin());
  return Rcpp::List::create(Named("K") = budgets, Named("chance_reached") = reached,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sum_series(const Rcpp::List& table, const std::vector<double>& correlations,
                          const std::vector<double>& levels, const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  if (correlations.empty() || view.size == 0 || view.size % correlations.size() != 0)
    throw std::invalid_argument("the series differ in length");
  Rcpp::NumericVector quantiles = missing_numbers(correlations.size() * levels.size());
  const allocast::Findings findings =
      allocast::sum_series(view, view.size / correlations.size(), correlations.data(), levels,
                           to_workers(threads), quantiles.begin());
  return Rcpp::List::create(Named("value") = quantiles,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_learn_correlations(const Rcpp::List& table, const int n_steps,
                                  const Rcpp::List& seen, const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  for (SEXP column : seen) {
    if (static_cast<std::size_t>(Rf_xlength(column)) != view.size)
      throw std::invalid_argument("each forecast needs an outcome");
  }
  const allocast::Correlations found = allocast::learn_correlations(
      view, static_cast<std::size_t>(n_steps),
      {allocast::doubles(seen["outcome"]), allocast::integers(seen["sender"]),
       allocast::doubles(seen["date"]), allocast::doubles(seen["day"])},
      to_workers(threads));
  return Rcpp::List::create(Named("correlations") = found.of_series,
                            Named("is_learned") = found.is_learned);
}
