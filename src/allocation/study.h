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

  double operator[](const std::size_t i) const { return values[size == 1 ? 0 : i]; }

  std::vector<double> slice(const std::size_t first, const std::size_t end) const {
    if (size <= 1) return std::vector<double>(end - first, size == 0 ? 0 : *values);
    return {values + first, values + end};
  }
};

// The groups of many problems, end to end. Their numbers count from 0 within each problem.
struct StudyGroups {
  const int* first_group = nullptr;  // Per problem, and one more for the end. Null for no groups.
  const int* parent = nullptr;
  const double* lower = nullptr;
  const double* upper = nullptr;
  const int* of_target = nullptr;

  std::size_t first(const std::size_t problem) const {
    return first_group == nullptr ? 0 : static_cast<std::size_t>(first_group[problem]);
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
  Recycled stock;  // Without values if there is none.
  Recycled pack;   // Likewise.
  StudyGroups groups;
  std::vector<Curve> curves;
  Recycled curve_number;  // Counted from 1; 0 for g(x) = x.

  std::size_t first(const std::size_t problem) const {
    return static_cast<std::size_t>(first_target[problem]);
  }
  std::size_t size(const std::size_t problem) const { return first(problem + 1) - first(problem); }
  std::size_t n_targets() const { return first(n_problems); }
  Terms of(std::size_t problem) const;
};

// The same number of budgets for every problem, none below the one before.
struct Budgets {
  const double* values;
  std::size_t count;
  bool per_problem = false;  // If so, `values` holds `count` for each problem in turn.

  const double* begin(const std::size_t problem) const {
    return values + (per_problem ? problem * count : 0);
  }
  std::vector<double> of(const std::size_t problem) const {
    return {begin(problem), begin(problem) + count};
  }
};

// Many problems, with one forecast per target.
struct Study {
  StudyTerms terms;
  ForecastTable table;
  PlanRules rules;
  bool from_quantiles_alone = false;
  double tolerance = 0;  // For even_out().
  // Null, or the amounts for targets that have no usable forecast, laid out as plans are.
  const double* fallback = nullptr;
};

// One problem, and some consecutive budgets of it.
struct Job {
  std::size_t problem;
  std::size_t first_target;  // Among the study's targets.
  const Terms& terms;
  const Forecasts& forecasts;  // Some may be null if the study has a fallback.
  std::size_t first_budget;
  std::vector<double> budgets;
  Heartbeat& heartbeat;
};

// Builds each problem's forecasts and, if all are usable or the study has a fallback, calls `work`.
// Empty problems are skipped. A large problem's budgets are cut into several jobs, by its size
// alone, so that results do not depend on the number of threads.
Findings for_each_job(const Study& study, const Budgets& budgets, const Workers& workers,
                      const std::function<void(const Job&)>& work);

}  // namespace allocast

#endif
