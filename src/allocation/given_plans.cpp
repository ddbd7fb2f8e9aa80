#include "allocation/given_plans.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "allocation/evenness.h"
#include "allocation/plans.h"
#include "numeric/monotone_inverse.h"

namespace allocast {
namespace {

std::size_t first_amount(const Job& job, const std::size_t n_budgets) {
  return job.first_target * n_budgets + job.first_budget * job.terms.size();
}

// Holdings that rounding has left just under a possible value of the need still meet it.
std::vector<double> risks_of(const Distribution& forecast, std::vector<double> holdings) {
  for (double& holding : holdings) holding *= 1 + 8 * kEpsilon;
  if (!forecast.prefers_batches()) {
    for (double& holding : holdings) holding = forecast.survival(holding);
    return holdings;
  }
  std::vector<double> risks = forecast.log_survivals(holdings);
  for (double& risk : risks) risk = std::exp(risk);
  return risks;
}

void describe_need(const Job& job, const std::size_t i, const Prospects& output) {
  static const std::vector<Level> kEnds{Level::from_probability(0.05),
                                        Level::from_probability(0.95)};
  const std::size_t at = job.first_target + i;
  output.expected_need[at] = expected_unmet_of(job.forecasts, i, {0}, job.heartbeat).front();
  try {
    const std::vector<double> ends = job.forecasts[i]->quantiles(kEnds);
    output.need_low[at] = std::max(0.0, ends.front());
    output.need_high[at] = std::max(0.0, ends.back());
  } catch (const NotMonotone& fall) {
    throw TargetFault(i, Fault::kFallingCdf, fall.at);
  }
}

}  // namespace

Findings even_plans(const Study& study, const Budgets& budgets, const double closest,
                    const Workers& workers, double* const allocation) {
  return for_each_job(study, budgets, workers, [&](const Job& job) {
    const Evenness evenness(job.terms, job.forecasts, study.rules, job.heartbeat);
    const std::size_t n = job.terms.size();
    for (std::size_t k = 0; k < job.budgets.size(); ++k) {
      double* const amounts = allocation + first_amount(job, budgets.count) + k * n;
      const std::vector<double> given(amounts, amounts + n);
      if (std::isnan(job.terms.cost(given))) continue;
      const std::vector<double> plan =
          evenness.even_given(given, job.budgets[k], study.tolerance, closest);
      std::copy(plan.begin(), plan.end(), amounts);
    }
  });
}

// A target at a time, since its budgets share most of the work.
void explain_job(const Job& job, const std::size_t n_budgets, const double* const allocation,
                 const Prospects& output) {
  std::vector<std::size_t> cells;
  std::vector<double> holdings;
  for (std::size_t i = 0; i < job.terms.size(); ++i) {
    if (!job.forecasts[i]) continue;
    if (job.first_budget == 0) describe_need(job, i, output);
    cells.clear();
    holdings.clear();
    for (std::size_t k = 0; k < job.budgets.size(); ++k) {
      const std::size_t at = first_amount(job, n_budgets) + k * job.terms.size() + i;
      if (std::isnan(allocation[at])) continue;
      cells.push_back(at);
      holdings.push_back(job.terms.stock[i] + allocation[at]);
    }
    const std::vector<double> unmet = expected_unmet_of(job.forecasts, i, holdings, job.heartbeat);
    const std::vector<double> risks = risks_of(*job.forecasts[i], holdings);
    for (std::size_t k = 0; k < cells.size(); ++k) {
      output.expected_unmet[cells[k]] = unmet[k];
      output.risk[cells[k]] = risks[k];
    }
  }
}

Findings explain_plans(const Study& study, const Budgets& budgets, const double* const allocation,
                       const Workers& workers, const Prospects& output) {
  return for_each_job(study, budgets, workers,
                      [&](const Job& job) { explain_job(job, budgets.count, allocation, output); });
}

}  // namespace allocast
