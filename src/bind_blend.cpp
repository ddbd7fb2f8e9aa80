#include <stdexcept>
#include <vector>

#include "blending/learner.h"
#include "convert.h"

namespace {

allocast::MemberPlans to_member_plans(const Rcpp::List& record) {
  allocast::MemberPlans view;
  view.terms = allocast::to_terms(record["terms"]);
  view.n_budgets = allocast::integers(record["n_budgets"]);
  view.first_seat = allocast::integers(record["first_seat"]);
  view.member = allocast::integers(record["member"]);
  view.prior = allocast::doubles(record["prior"]);
  const Rcpp::List plans = record["plans"];
  for (std::size_t problem = 0; problem < view.terms.n_problems; ++problem) {
    SEXP amounts = plans[static_cast<R_xlen_t>(problem)];
    view.plans.push_back(allocast::doubles(amounts));
    if (view.of(problem).size() != Rf_xlength(amounts)) {
      throw std::length_error("Expected a plan for each seat.");
    }
  }
  return view;
}

Eigen::VectorXd to_tilts(const Rcpp::NumericVector& tilts) {
  return Eigen::Map<const Eigen::VectorXd>(tilts.begin(), tilts.size());
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_learn_tilts(const Rcpp::List& record, const Rcpp::NumericVector& need,
                                    const Rcpp::IntegerVector& age,
                                    const Rcpp::NumericVector& tilts) {
  allocast::Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  const Eigen::VectorXd found = allocast::learn_tilts(
      to_member_plans(record), {need.begin(), age.begin()}, to_tilts(tilts), heartbeat);
  return {found.data(), found.data() + found.size()};
}

// `problems` are counted from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_blend(const Rcpp::List& record, const std::vector<int>& problems,
                     const Rcpp::NumericVector& tilts) {
  const allocast::MemberPlans view = to_member_plans(record);
  Rcpp::List plans(static_cast<R_xlen_t>(problems.size()));
  R_xlen_t i = 0;
  for (const int problem : problems) {
    const Eigen::VectorXd plan =
        allocast::blend_of(view, static_cast<std::size_t>(problem) - 1, to_tilts(tilts));
    plans[i++] = Rcpp::NumericVector(plan.data(), plan.data() + plan.size());
  }
  return plans;
}
