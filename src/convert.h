#ifndef ALLOCAST_CONVERT_H_
#define ALLOCAST_CONVERT_H_

// Between R's lists and the core's types. The core's views point into the lists, which the
// calling R function keeps alive.

#include <Rcpp/Lightest>
#include <cstddef>
#include <memory>

#include "allocation/study.h"

namespace allocast {

inline std::size_t length_of(SEXP vector) { return static_cast<std::size_t>(Rf_xlength(vector)); }

// Views must not point into a converted copy, so a wrong type is an error.
const double* doubles(SEXP vector);
const int* integers(SEXP vector);

BatchFunction to_batch_function(SEXP function);
TailFamily to_tail_family(SEXP name);

// What core_forecast() in R gives: a list of parameters, or a cdf.
DistributionPointer to_distribution(SEXP spec);
std::shared_ptr<const QuantileDistribution> to_quantile_distribution(const Rcpp::List& spec);
std::vector<Entry> to_entries(const Rcpp::NumericVector& ids, const Rcpp::NumericVector& values);

ForecastTable to_table(const Rcpp::List& table);
StudyTerms to_terms(const Rcpp::List& terms);
Study to_study(const Rcpp::List& study);

// One vector for all problems, or a matrix with a column for each.
Budgets to_budgets(const Rcpp::NumericVector& budgets, const StudyTerms& terms);

// One value for all of `n`, or one each.
Recycled to_recycled(SEXP vector, std::size_t n);

// A view of a value per target and budget.
const double* to_amounts(SEXP vector, const StudyTerms& terms, std::size_t n_budgets);

// NULL if the list has no such field.
SEXP optional_field(const Rcpp::List& list, const char* name);

Workers to_workers(int threads);

Rcpp::List from_findings(const Findings& findings);
Rcpp::NumericVector missing_numbers(std::size_t n);
Rcpp::LogicalVector missing_flags(std::size_t n);

}  // namespace allocast

#endif
