#include "allocation/demand.h"

#include <algorithm>

namespace allocast {
namespace {

bool takes_quantile(const Terms& terms, const std::vector<double>& thresholds,
                    const std::size_t i) {
  return terms.curve(i) == nullptr || thresholds[i] == 0;
}

std::vector<std::size_t> compiled_targets(const Terms& terms, const Forecasts& forecasts,
                                          const std::vector<double>& thresholds) {
  std::vector<std::size_t> targets;
  targets.reserve(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (takes_quantile(terms, thresholds, i) && !forecasts[i]->prefers_batches())
      targets.push_back(i);
  }
  return targets;
}

}  // namespace

Demand::Demand(const Terms& terms, const Forecasts& forecasts,
               const std::vector<double>& thresholds, const double largest_budget,
               Heartbeat& heartbeat)
    : terms_(terms),
      forecasts_(forecasts),
      thresholds_(thresholds),
      heartbeat_(heartbeat),
      compiled_(terms, forecasts, thresholds, compiled_targets(terms, forecasts, thresholds)) {
  Targets curved;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (!takes_quantile(terms, thresholds, i)) {
      curved.push_back(i);
    } else if (forecasts[i]->prefers_batches()) {
      called_.push_back(i);
    }
  }
  if (!curved.empty()) concave_.emplace(terms, forecasts, largest_budget, curved);
  for (const std::size_t i : curved) add_curved(i, largest_budget);
}

void Demand::evaluate_compiled(Trial& trial) {
  trial.plan.resize(terms_.size());
  const Bent cost = compiled_.evaluate(trial.price, trial.plan.data(), heartbeat_);
  trial.cost = cost.value;
  trial.slope = cost.slope;
  trial.bend = cost.bend;
  if (!concave_) return;
  const Bent more = concave_->evaluate(trial.price, trial.plan.data(), heartbeat_);
  trial.cost += more.value;
  trial.slope += more.slope;
  trial.bend += more.bend;
}

void Demand::add_amount(const std::size_t target, const double amount, Trial& trial) const {
  const double lower = terms_.lower[target];
  const double upper = terms_.upper[target];
  trial.plan[target] = std::clamp(amount, lower, upper);
  trial.cost += terms_.w[target] * trial.plan[target];
  if (amount > lower && amount < upper) trial.slope = kNaN;
}

void Demand::evaluate_called(const std::size_t target, const std::vector<Trial*>& trials) const {
  const double threshold = thresholds_[target];
  const double alpha = terms_.alpha[target];
  std::vector<Trial*> receiving;
  std::vector<Level> levels;
  for (Trial* const trial : trials) {
    if (const auto probability = trial->price.probability_for(threshold, alpha)) {
      receiving.push_back(trial);
      levels.push_back(trial->price.level_for(threshold, alpha, *probability).level);
    } else {
      add_amount(target, 0, *trial);
    }
  }
  try {
    const std::vector<double> held = forecasts_[target]->quantiles(levels);
    for (std::size_t i = 0; i < held.size(); ++i) {
      add_amount(target, held[i] - terms_.stock[target], *receiving[i]);
    }
  } catch (const NotMonotone& fall) {
    throw TargetFault(target, Fault::kFallingCdf, fall.at);
  }
}

void Demand::evaluate(Trial& trial) {
  prefers_batches() ? evaluate(std::vector<Trial*>{&trial}) : evaluate_compiled(trial);
}

void Demand::evaluate(const std::vector<Trial*>& trials) {
  constexpr std::size_t kCallWork = 10000;
  for (Trial* const trial : trials) evaluate_compiled(*trial);
  for (const std::size_t target : called_) {
    evaluate_called(target, trials);
    heartbeat_.beat(kCallWork);
  }
  for (Curved& curved : curved_) {
    evaluate_curved(curved, trials);
    heartbeat_.beat(kCallWork);
  }
}

}  // namespace allocast
