#include <algorithm>
#include <stdexcept>
#include <vector>

#include "action/acts.h"
#include "action/chances.h"
#include "convert.h"

using Rcpp::Named;

namespace {

const double* one_each(SEXP vector, const std::size_t n) {
  if (static_cast<std::size_t>(Rf_xlength(vector)) != n) {
    throw std::length_error("Expected a value for each place.");
  }
  return allocast::doubles(vector);
}

// What new_core_actions() in R gives.
allocast::ActionProblems to_actions(const Rcpp::List& actions) {
  SEXP first_place = actions["first_place"];
  const int* const first = allocast::integers(first_place);
  const auto n_ends = static_cast<std::size_t>(Rf_xlength(first_place));
  if (n_ends == 0 || first[0] != 0 || !std::is_sorted(first, first + n_ends)) {
    throw std::length_error("Expected the first place of each problem.");
  }
  const auto n = static_cast<std::size_t>(first[n_ends - 1]);
  const double most = std::min(Rcpp::as<double>(actions["most"]), static_cast<double>(n));
  return {n_ends - 1,
          first,
          one_each(actions["chance"], n),
          one_each(actions["loss"], n),
          one_each(actions["threshold"], n),
          one_each(actions["median"], n),
          Rcpp::as<std::vector<double>>(actions["ratios"]),
          static_cast<std::size_t>(most)};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_chances(const Rcpp::List& table, SEXP thresholds, const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  Rcpp::NumericVector chance = allocast::missing_numbers(view.size);
  Rcpp::NumericVector median = allocast::missing_numbers(view.size);
  const allocast::Findings findings =
      allocast::read_chances(view, one_each(thresholds, view.size), allocast::to_workers(threads),
                             {chance.begin(), median.begin()});
  return Rcpp::List::create(Named("chance") = chance, Named("median") = median,
                            Named("findings") = allocast::from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::LogicalVector cpp_choose_acts(const Rcpp::List& actions) {
  const allocast::ActionProblems problems = to_actions(actions);
  Rcpp::LogicalVector acts(static_cast<R_xlen_t>(problems.n_places() * problems.ratios.size()));
  allocast::Heartbeat heartbeat(allocast::to_workers(1).check_interrupt);
  allocast::choose_acts(problems, heartbeat, acts.begin());
  return acts;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score_acts(const Rcpp::List& actions, SEXP need) {
  const allocast::ActionProblems problems = to_actions(actions);
  const auto n_cells = static_cast<R_xlen_t>(problems.n_problems * problems.ratios.size());
  Rcpp::NumericVector score(n_cells);
  Rcpp::NumericVector oracle(n_cells);
  Rcpp::IntegerVector hits(n_cells);
  Rcpp::IntegerVector misses(n_cells);
  Rcpp::IntegerVector false_alarms(n_cells);
  Rcpp::LogicalVector event(static_cast<R_xlen_t>(problems.n_places()));
  Rcpp::NumericVector acted(event.size());
  allocast::Heartbeat heartbeat(allocast::to_workers(1).check_interrupt);
  allocast::score_acts(problems, one_each(need, problems.n_places()), heartbeat,
                       {score.begin(), oracle.begin(), hits.begin(), misses.begin(),
                        false_alarms.begin(), event.begin(), acted.begin()});
  return Rcpp::List::create(Named("score") = score, Named("score_oracle") = oracle,
                            Named("hits") = hits, Named("misses") = misses,
                            Named("false_alarms") = false_alarms, Named("event") = event,
                            Named("acted") = acted);
}
