#ifndef ALLOCAST_ALLOCATION_STUDY_H_
#define ALLOCAST_ALLOCATION_STUDY_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "allocation/problem.h"
#include "distribution/forecast_table.h"
#include "numeric/workers.h"

namespace allocast {

// One number for all targets, or one each.
struct Recycled {
  const double* values = nullptr;
  std::size_t size = 0;

  std::vector<double> slice(const std::size_t first, const std::size_t end) const {
    if (size == 1) return std::vector<double>(end - first, *values);
    return {values + first, values + end};
  }
};

// The terms of many problems, whose targets lie end to end.
struct StudyTerms {
  std::size_t n_problems = 0;
  const int* first_target = nullptr;  // Per problem, and one more for the end.
  Recycled w;
  Recycled kappa;
  Recycled alpha;
  Recycled lower;
  Recycled upper;
  std::vector<Curve> curves;
  Recycled curve_number;  // Counted from 1; 0 for g(x) = x.

  std::size_t first(const std::size_t problem) const {
    return static_cast<std::size_t>(first_target[problem]);
  }
  std::size_t size(const std::size_t problem) const { return first(problem + 1) - first(problem); }
  Terms of(std::size_t problem) const;
};

// Many problems, with one forecast per target.
struct Study {
  StudyTerms terms;
  ForecastTable table;
  PlanRules rules;
  bool from_quantiles_alone = false;
};

// One problem, and a run of its budgets.
struct Job {
  std::size_t problem;
  std::size_t first_target;  // Among the study's targets.
  const Terms& terms;
  const Forecasts& forecasts;
  std::size_t first_budget;
  std::vector<double> budgets;
  Heartbeat& heartbeat;
};

// Builds each problem's forecasts and, if all are usable, runs `work` on them. Empty problems are
// skipped. A large problem's budgets are cut into several jobs, by its size alone, so that results
// do not depend on the number of threads.
Findings for_each_job(const Study& study, const std::vector<double>& budgets,
                      const Workers& workers, const std::function<void(const Job&)>& work);

}  // namespace allocast

#endif
