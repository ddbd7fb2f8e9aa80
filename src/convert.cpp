#include "convert.h"

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

#include "distribution/cdf_distribution.h"
#include "distribution/discrete_distribution.h"
#include "distribution/parametric.h"

namespace allocast {

const double* doubles(SEXP vector) {
  if (TYPEOF(vector) != REALSXP) throw std::invalid_argument("Expected a double vector.");
  return REAL(vector);
}

const int* integers(SEXP vector) {
  if (TYPEOF(vector) != INTSXP) throw std::invalid_argument("Expected an integer vector.");
  return INTEGER(vector);
}

namespace {

// Wrong numbers would be read as places in memory, so they are checked.
StudyGroups to_groups(const Rcpp::List& groups, const StudyTerms& terms) {
  const StudyGroups view{integers(groups["first_group"]), integers(groups["parent"]),
                         doubles(groups["lower"]), doubles(groups["upper"]),
                         integers(groups["of_target"])};
  const std::size_t n_groups = length_of(groups["parent"]);
  bool valid = length_of(groups["first_group"]) == terms.n_problems + 1 && view.first(0) == 0 &&
               std::is_sorted(view.first_group, view.first_group + terms.n_problems + 1) &&
               view.first(terms.n_problems) == n_groups && length_of(groups["lower"]) == n_groups &&
               length_of(groups["upper"]) == n_groups &&
               length_of(groups["of_target"]) == terms.n_targets();
  for (std::size_t problem = 0; problem < terms.n_problems && valid; ++problem) {
    const int n = view.first_group[problem + 1] - view.first_group[problem];
    for (int group = 0; group < n; ++group) {
      const int parent = view.parent[view.first_group[problem] + group];
      valid = valid && (parent == Groups::kNone || (parent > group && parent < n));
    }
    for (std::size_t i = terms.first(problem); i < terms.first(problem + 1); ++i) {
      valid = valid && view.of_target[i] >= Groups::kNone && view.of_target[i] < n;
    }
  }
  if (!valid) throw std::invalid_argument("Expected nested groups, with children before parents.");
  return view;
}

}  // namespace

SEXP optional_field(const Rcpp::List& list, const char* const name) {
  if (!list.containsElementNamed(name)) return R_NilValue;
  return list[name];
}

Recycled to_recycled(SEXP vector, const std::size_t n) {
  if (length_of(vector) != 1 && length_of(vector) != n) {
    throw std::length_error("Expected one value, or one per target.");
  }
  return {doubles(vector), length_of(vector)};
}

const double* to_amounts(SEXP vector, const StudyTerms& terms, const std::size_t n_budgets) {
  if (length_of(vector) != terms.n_targets() * n_budgets) {
    throw std::length_error("Expected one amount per target and budget.");
  }
  return doubles(vector);
}

Budgets to_budgets(const Rcpp::NumericVector& budgets, const StudyTerms& terms) {
  if (Rf_isMatrix(budgets) == FALSE) return {doubles(budgets), length_of(budgets)};
  if (static_cast<std::size_t>(Rf_ncols(budgets)) != terms.n_problems) {
    throw std::length_error("Expected one column of budgets per problem.");
  }
  return {doubles(budgets), static_cast<std::size_t>(Rf_nrows(budgets)), true};
}

BatchFunction to_batch_function(SEXP function) {
  if (Rf_isNull(function) == TRUE) return {};
  return [call = Rcpp::Function(function)](const std::vector<double>& points) {
    if (points.empty()) return points;
    const Rcpp::NumericVector argument(points.begin(), points.end());
    const Rcpp::NumericVector result = call(argument);
    if (result.size() != argument.size()) throw std::length_error("Expected one value per point.");
    return std::vector<double>(result.begin(), result.end());
  };
}

TailFamily to_tail_family(SEXP name) {
  const auto family = Rcpp::as<std::string>(name);
  if (family == "norm") return TailFamily::kNormal;
  return family == "lnorm" ? TailFamily::kLognormal : TailFamily::kCauchy;
}

std::vector<Entry> to_entries(const Rcpp::NumericVector& ids, const Rcpp::NumericVector& values) {
  if (ids.size() == 0 || ids.size() != values.size()) {
    throw std::length_error("Expected one level per quantile.");
  }
  std::vector<Entry> entries;
  entries.reserve(length_of(ids));
  for (R_xlen_t i = 0; i < ids.size(); ++i) entries.push_back({ids[i], values[i]});
  return entries;
}

std::shared_ptr<const QuantileDistribution> to_quantile_distribution(const Rcpp::List& spec) {
  QuantileRules rules;
  rules.tail = to_tail_family(spec["tail_dist"]);
  rules.grid_cells = spec["grid_cells"];
  rules.ties.tie_tolerance = spec["dup_tol"];
  rules.ties.zero_tolerance = spec["zero_tol"];
  TailFitter fitter;
  return std::make_shared<QuantileDistribution>(to_entries(spec["ps"], spec["qs"]), rules, fitter);
}

DistributionPointer to_distribution(SEXP spec) {
  if (Rf_isFunction(spec) == TRUE) {
    return std::make_shared<CdfDistribution>(to_batch_function(spec));
  }
  const Rcpp::List fields(spec);
  const auto family = Rcpp::as<std::string>(fields["family"]);
  if (family == "quantiles") return to_quantile_distribution(fields);
  if (family == "atoms") {
    std::vector<DiscreteDistribution::Atom> atoms;
    for (const Entry& entry : to_entries(fields["weight"], fields["value"])) {
      atoms.push_back({entry.value, entry.id});
    }
    return std::make_shared<DiscreteDistribution>(std::move(atoms));
  }
  const auto parameters = Rcpp::as<std::vector<double>>(fields["parameters"]);
  if (family == "point") return std::make_shared<DiscreteDistribution>(parameters.at(0));
  return make_parametric(family, parameters.at(0), parameters.back());
}

ForecastTable to_table(const Rcpp::List& table) {
  ForecastTable view;
  view.size = length_of(table["type"]);
  view.type = integers(table["type"]);
  view.first_run = integers(table["first_run"]);
  view.run_start = integers(table["run_start"]);
  view.run_length = integers(table["run_length"]);
  view.id = doubles(table["id"]);
  view.value = doubles(table["value"]);
  view.tail = to_tail_family(table["tail_dist"]);
  view.sort_quantiles = table["sort_quantiles"];
  const Rcpp::List given = table["given"];
  for (SEXP spec : given) {
    view.given.push_back(Rf_isNull(spec) == TRUE ? nullptr : to_distribution(spec));
  }
  return view;
}

StudyTerms to_terms(const Rcpp::List& terms) {
  StudyTerms view;
  view.n_problems = length_of(terms["first_target"]) - 1;
  view.first_target = integers(terms["first_target"]);
  view.w = to_recycled(terms["w"], view.n_targets());
  view.kappa = to_recycled(terms["kappa"], view.n_targets());
  view.alpha = to_recycled(terms["alpha"], view.n_targets());
  view.lower = to_recycled(terms["lower"], view.n_targets());
  view.upper = to_recycled(terms["upper"], view.n_targets());
  view.curve_number = to_recycled(terms["curve_number"], view.n_targets());
  if (SEXP stock = optional_field(terms, "stock"); Rf_isNull(stock) == FALSE) {
    view.stock = to_recycled(stock, view.n_targets());
  }
  if (SEXP pack = optional_field(terms, "pack"); Rf_isNull(pack) == FALSE) {
    view.pack = to_recycled(pack, view.n_targets());
  }
  if (SEXP groups = optional_field(terms, "groups"); Rf_isNull(groups) == FALSE) {
    view.groups = to_groups(groups, view);
  }
  const Rcpp::List curves = terms["curves"];
  for (SEXP item : curves) {
    const Rcpp::List curve(item);
    Curve& functions = view.curves.emplace_back();
    functions.value = to_batch_function(curve["value"]);
    functions.slope = to_batch_function(curve["slope"]);
  }
  return view;
}

Study to_study(const Rcpp::List& study) {
  Study view;
  view.terms = to_terms(study["terms"]);
  view.table = to_table(study["table"]);
  view.rules.min_level = study["min_level"];
  view.rules.whole_units = study["integer"];
  view.from_quantiles_alone = study["from_quantiles_alone"];
  if (SEXP tolerance = optional_field(study, "tolerance"); Rf_isNull(tolerance) == FALSE) {
    view.tolerance = Rcpp::as<double>(tolerance);
  }
  const bool has_groups = view.terms.groups.first(view.terms.n_problems) > 0;
  if (has_groups && (view.from_quantiles_alone || view.rules.min_level > 0)) {
    throw std::invalid_argument("Groups need the exact method and no lowest level.");
  }
  return view;
}

Workers to_workers(const int threads) {
  Workers workers;
  workers.threads = static_cast<std::size_t>(threads);
  workers.check_interrupt = Rcpp::checkUserInterrupt;
  return workers;
}

Rcpp::List from_findings(const Findings& findings) {
  const auto n = static_cast<R_xlen_t>(findings.size());
  Rcpp::IntegerVector forecast(n);
  Rcpp::IntegerVector fault(n);
  Rcpp::NumericVector at(n);
  R_xlen_t i = 0;
  for (const Finding& finding : findings) {
    forecast[i] = static_cast<int>(finding.forecast) + 1;
    fault[i] = static_cast<int>(finding.fault);
    at[i++] = finding.at;
  }
  return Rcpp::List::create(Rcpp::Named("forecast") = forecast, Rcpp::Named("fault") = fault,
                            Rcpp::Named("at") = at);
}

Rcpp::NumericVector missing_numbers(const std::size_t n) {
  Rcpp::NumericVector values(Rcpp::no_init(static_cast<R_xlen_t>(n)));
  std::fill_n(values.begin(), n, NA_REAL);
  return values;
}

Rcpp::LogicalVector missing_flags(const std::size_t n) {
  Rcpp::LogicalVector values(Rcpp::no_init(static_cast<R_xlen_t>(n)));
  std::fill_n(values.begin(), n, NA_LOGICAL);
  return values;
}

}  // namespace allocast
