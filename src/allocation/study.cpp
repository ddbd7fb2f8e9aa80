#include "allocation/study.h"

#include <algorithm>

namespace allocast {
namespace {

// A problem with more amounts to find than this is worth sharing between threads.
constexpr std::size_t kLargeProblem = 1U << 18U;
constexpr std::size_t kTargetsPerBlock = 256;
// Each job pays for one cold start, of about ten trials.
constexpr std::size_t kBudgetsPerJob = 64;
constexpr std::size_t kMostJobs = 64;

class JobMaker {
 public:
  JobMaker(const Study& study, const Budgets& budgets, const std::function<void(const Job&)>& work)
      : study_(study), budgets_(budgets), work_(work) {}

  void do_whole(const std::size_t problem, Heartbeat& heartbeat) {
    Forecasts forecasts(study_.terms.size(problem));
    build(problem, rules_for(problem), 0, forecasts.size(), forecasts, heartbeat);
    if (!is_usable(forecasts)) return;
    do_job(problem, study_.terms.of(problem), forecasts, 0, budgets_.count, heartbeat);
  }

  void do_shared(const std::size_t problem, const Workers& workers) {
    Forecasts forecasts(study_.terms.size(problem));
    const QuantileRules rules = rules_for(problem);
    const std::size_t blocks = (forecasts.size() + kTargetsPerBlock - 1) / kTargetsPerBlock;
    workers.run(blocks, [&](const std::size_t block, Heartbeat& heartbeat) {
      const std::size_t end = std::min(forecasts.size(), (block + 1) * kTargetsPerBlock);
      build(problem, rules, block * kTargetsPerBlock, end, forecasts, heartbeat);
    });
    if (!is_usable(forecasts)) return;
    const Terms terms = study_.terms.of(problem);
    const std::size_t n = budgets_.count;
    const std::size_t jobs = std::clamp<std::size_t>(n / kBudgetsPerJob, 1, kMostJobs);
    workers.run(jobs, [&](const std::size_t job, Heartbeat& heartbeat) {
      do_job(problem, terms, forecasts, job * n / jobs, (job + 1) * n / jobs, heartbeat);
    });
  }

  Findings findings() { return findings_.sorted(); }

 private:
  bool is_usable(const Forecasts& forecasts) const {
    if (forecasts.empty() || budgets_.count == 0) return false;
    return study_.fallback != nullptr ||
           std::find(forecasts.begin(), forecasts.end(), nullptr) == forecasts.end();
  }

  QuantileRules rules_for(const std::size_t problem) const {
    return study_.table.rules_for(study_.terms.first(problem), study_.terms.first(problem + 1));
  }

  void build(const std::size_t problem, const QuantileRules& rules, const std::size_t from,
             const std::size_t to, Forecasts& forecasts, Heartbeat& heartbeat) {
    Findings found;
    ForecastBuffer buffer;
    for (std::size_t i = from; i < to; ++i) {
      const std::size_t forecast = study_.terms.first(problem) + i;
      forecasts[i] = study_.table.build(forecast, rules, buffer, found);
      heartbeat.beat(study_.table.work(forecast));
    }
    findings_.add(found);
  }

  void do_job(const std::size_t problem, const Terms& terms, const Forecasts& forecasts,
              const std::size_t from, const std::size_t to, Heartbeat& heartbeat) {
    const std::size_t first = study_.terms.first(problem);
    try {
      work_({problem, first, terms, forecasts, from,
             std::vector<double>(budgets_.begin(problem) + from, budgets_.begin(problem) + to),
             heartbeat});
    } catch (const TargetFault& fault) {
      findings_.add({{first + fault.target, fault.fault, fault.at}});
    }
  }

  const Study& study_;
  const Budgets& budgets_;
  const std::function<void(const Job&)>& work_;
  SharedFindings findings_;
};

}  // namespace

Terms StudyTerms::of(const std::size_t problem) const {
  const std::size_t from = first(problem);
  const std::size_t to = first(problem + 1);
  Terms terms{w.slice(from, to),
              kappa.slice(from, to),
              alpha.slice(from, to),
              lower.slice(from, to),
              upper.slice(from, to),
              stock.slice(from, to),
              {},
              {}};
  if (pack.size > 0) terms.pack = pack.slice(from, to);
  const std::size_t first_group = groups.first(problem);
  const std::size_t end_group = groups.first(problem + 1);
  if (first_group < end_group) {
    terms.groups = {{groups.parent + first_group, groups.parent + end_group},
                    {groups.lower + first_group, groups.lower + end_group},
                    {groups.upper + first_group, groups.upper + end_group},
                    {groups.of_target + from, groups.of_target + to}};
  }
  if (curves.empty()) return terms;
  for (const double number : curve_number.slice(from, to)) {
    terms.curves.push_back(number > 0 ? &curves[static_cast<std::size_t>(number) - 1] : nullptr);
  }
  return terms;
}

Findings for_each_job(const Study& study, const Budgets& budgets, const Workers& workers,
                      const std::function<void(const Job&)>& work) {
  const auto is_large = [&](const std::size_t problem) {
    return study.terms.size(problem) * (budgets.count + kBudgetsPerJob) > kLargeProblem;
  };
  JobMaker jobs(study, budgets, work);
  workers.run(study.terms.n_problems, [&](const std::size_t problem, Heartbeat& heartbeat) {
    if (!is_large(problem)) jobs.do_whole(problem, heartbeat);
  });
  for (std::size_t problem = 0; problem < study.terms.n_problems; ++problem) {
    if (is_large(problem)) jobs.do_shared(problem, workers);
  }
  return jobs.findings();
}

}  // namespace allocast
