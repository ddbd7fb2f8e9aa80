#include <cmath>
#include <string>
#include <vector>

#include "convert.h"
#include "numeric/quadrature.h"
#include "scoring/quantile_scores.h"

using allocast::from_findings;
using allocast::missing_numbers;
using allocast::to_workers;
using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_quantiles(const Rcpp::List& table, const std::vector<double>& levels,
                         const bool prefer_submitted, const int threads) {
  std::vector<std::vector<allocast::Entry>> quantiles;
  const allocast::Findings findings = allocast::read_quantiles(
      allocast::to_table(table), {levels, prefer_submitted}, to_workers(threads), quantiles);
  std::vector<int> count;
  std::vector<double> level;
  std::vector<double> value;
  for (const std::vector<allocast::Entry>& entries : quantiles) {
    count.push_back(static_cast<int>(entries.size()));
    for (const allocast::Entry& entry : entries) {
      level.push_back(entry.id);
      value.push_back(entry.value);
    }
  }
  return Rcpp::List::create(Named("count") = count, Named("level") = level, Named("value") = value,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_wis(const Rcpp::List& table, const Rcpp::NumericVector& observed,
                   const std::vector<double>& levels, const bool prefer_submitted,
                   const bool count_median_twice, const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  Rcpp::NumericVector dispersion = missing_numbers(view.size);
  Rcpp::NumericVector over = missing_numbers(view.size);
  Rcpp::NumericVector under = missing_numbers(view.size);
  const allocast::Findings findings = allocast::score_intervals(
      view, observed.begin(), {levels, prefer_submitted}, count_median_twice, to_workers(threads),
      {dispersion.begin(), over.begin(), under.begin()});
  return Rcpp::List::create(Named("dispersion") = dispersion, Named("overprediction") = over,
                            Named("underprediction") = under,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_crps(const Rcpp::List& table, const Rcpp::NumericVector& observed, SEXP weight,
                    const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  Rcpp::NumericVector too_high = missing_numbers(view.size);
  Rcpp::NumericVector too_low = missing_numbers(view.size);
  Rcpp::NumericVector at_median = missing_numbers(view.size);
  Rcpp::NumericVector median = missing_numbers(view.size);
  const allocast::Findings findings = allocast::score_all_levels(
      view, observed.begin(), allocast::to_batch_function(weight), to_workers(threads),
      {too_high.begin(), too_low.begin(), at_median.begin(), median.begin()});
  return Rcpp::List::create(Named("too_high") = too_high, Named("too_low") = too_low,
                            Named("at_median") = at_median, Named("median") = median,
                            Named("findings") = from_findings(findings));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_inspect(const Rcpp::List& table, const int threads) {
  const allocast::ForecastTable view = allocast::to_table(table);
  Rcpp::IntegerVector n_entries(static_cast<R_xlen_t>(view.size));
  Rcpp::NumericVector median = missing_numbers(view.size);
  const allocast::Findings findings =
      allocast::inspect(view, to_workers(threads), n_entries.begin(), median.begin());
  return Rcpp::List::create(Named("n_entries") = n_entries, Named("median") = median,
                            Named("findings") = from_findings(findings));
}

// `what` is "p", "q" or "d".
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate_quantiles(const Rcpp::List& spec, const std::string& what,
                                           const Rcpp::NumericVector& at) {
  const auto forecast = allocast::to_quantile_distribution(spec);
  const char kind = what.at(0);
  Rcpp::NumericVector values(Rcpp::no_init(at.size()));
  std::transform(at.begin(), at.end(), values.begin(), [&](const double x) {
    if (std::isnan(x)) return x;
    if (kind == 'q') return forecast->quantile(allocast::Level::from_probability(x)).value;
    return kind == 'p' ? forecast->cdf(x) : forecast->density(x);
  });
  return values;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_merge_ties(const Rcpp::NumericVector& ps, const Rcpp::NumericVector& qs,
                          const double dup_tol, const double zero_tol, const bool is_hurdle) {
  const allocast::Knots knots(allocast::to_entries(ps, qs), {dup_tol, zero_tol, is_hurdle, true});
  std::vector<double> value;
  std::vector<double> below;
  std::vector<double> at;
  std::vector<double> level;
  const double weight = knots.continuous_weight();
  for (const allocast::Knot& knot : knots.points) {
    level.push_back(knots.continuous_level(value.size(), weight));
    value.push_back(knot.value);
    below.push_back(knot.below);
    at.push_back(knot.at);
  }
  return Rcpp::List::create(Named("value") = value, Named("below") = below, Named("at") = at,
                            Named("continuous_level") = level,
                            Named("hurdle_mass") = knots.hurdle_mass);
}

// [[Rcpp::export(rng = false)]]
double cpp_integrate(SEXP integrand, std::vector<double> breaks, const double tolerance) {
  return allocast::integrate(allocast::to_batch_function(integrand), breaks, tolerance).value;
}
