#include <algorithm>
#include <stdexcept>

#include "convert.h"
#include "scoring/coverage.h"
#include "scoring/skill.h"
#include "scoring/skill_evidence.h"
#include "scoring/uses.h"

// `round` and `reference` are counted from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_log_skills(const Rcpp::NumericMatrix& scores,
                                   const Rcpp::IntegerVector& round,
                                   const Rcpp::NumericMatrix& counts, const int reference,
                                   const bool through_reference) {
  const auto is_round = [&](const int number) { return number >= 0 && number < counts.ncol(); };
  if (round.size() != scores.nrow() || !std::all_of(round.begin(), round.end(), is_round) ||
      reference < 0 || reference >= scores.ncol() || counts.nrow() == 0) {
    throw std::length_error("Expected a round for each task, a draw, and a reference model.");
  }
  Rcpp::NumericMatrix logs(counts.nrow(), scores.ncol());
  allocast::Heartbeat heartbeat(allocast::to_workers(1).check_interrupt);
  allocast::log_skills({scores.begin(), round.begin(), static_cast<std::size_t>(scores.nrow()),
                        static_cast<std::size_t>(scores.ncol())},
                       {counts.begin(), static_cast<std::size_t>(counts.nrow()),
                        static_cast<std::size_t>(counts.ncol())},
                       {static_cast<std::size_t>(reference), through_reference}, heartbeat,
                       logs.begin());
  return logs;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_evidence_against(const Rcpp::NumericVector& log_skill,
                                const Rcpp::NumericMatrix& errors) {
  if (log_skill.size() != errors.ncol() || errors.nrow() == 0) {
    throw std::length_error("Expected draws for each model.");
  }
  allocast::Heartbeat heartbeat(allocast::to_workers(1).check_interrupt);
  std::vector<double> alone;
  std::vector<double> in_field;
  for (const allocast::Evidence& evidence : allocast::evidence_against(
           {log_skill.begin(), errors.begin(), static_cast<std::size_t>(errors.nrow()),
            static_cast<std::size_t>(errors.ncol())},
           heartbeat)) {
    alone.push_back(evidence.alone);
    in_field.push_back(evidence.in_field);
  }
  return Rcpp::List::create(Rcpp::Named("alone") = alone, Rcpp::Named("in_field") = in_field);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_coverage(const Rcpp::List& table, const Rcpp::NumericVector& observed,
                        const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  if (static_cast<std::size_t>(observed.size()) != view.size) {
    throw std::length_error("Expected an observation for each forecast.");
  }
  Rcpp::NumericVector median = allocast::missing_numbers(view.size);
  Rcpp::IntegerVector covered(observed.size(), NA_INTEGER);
  allocast::check_coverage(view, observed.begin(), allocast::to_workers(threads),
                           {median.begin(), covered.begin()});
  return Rcpp::List::create(Rcpp::Named("median") = median, Rcpp::Named("covered") = covered);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_over_budgets(const Rcpp::List& terms, SEXP amounts,
                                     const Rcpp::NumericMatrix& weights) {
  const allocast::StudyTerms view = allocast::to_terms(terms);
  if (static_cast<std::size_t>(weights.ncol()) != view.n_problems) {
    throw std::length_error("Expected weights for each problem.");
  }
  const auto n_budgets = static_cast<std::size_t>(weights.nrow());
  Rcpp::NumericVector sums(static_cast<R_xlen_t>(view.n_targets()));
  allocast::add_over_budgets(view, allocast::to_amounts(amounts, view, n_budgets), weights.begin(),
                             n_budgets, sums.begin());
  return sums;
}
