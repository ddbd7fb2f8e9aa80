#include "allocation/demand.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace allocast {

Demand::Demand(const Terms& terms, const Forecasts& forecasts,
               const std::vector<double>& thresholds, const double largest_budget,
               Heartbeat& heartbeat)
    : terms_(terms), forecasts_(forecasts), thresholds_(thresholds), heartbeat_(heartbeat) {
  std::vector<std::size_t> direct;
  direct.reserve(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (terms.curve(i) != nullptr && thresholds[i] > 0) {
      add_curved(i, largest_budget);
    } else {
      (forecasts[i]->prefers_batches() ? called_ : direct).push_back(i);
    }
  }
  form_cohorts(std::move(direct));
}

void Demand::form_cohorts(std::vector<std::size_t> targets) {
  std::vector<TailShape> shapes(terms_.size());
  for (const std::size_t i : targets) shapes[i] = forecasts_[i]->tail_shape();
  const auto key = [&](const std::size_t i) {
    return std::tie(thresholds_[i], terms_.alpha[i], shapes[i].family, shapes[i].weight);
  };
  const auto before = [&](const std::size_t a, const std::size_t b) { return key(a) < key(b); };
  if (!std::is_sorted(targets.begin(), targets.end(), before)) {
    std::stable_sort(targets.begin(), targets.end(), before);
  }
  slots_.reserve(targets.size());
  for (const std::size_t i : targets) {
    if (slots_.empty() || before(slots_.back().target, i)) {
      cohorts_.push_back({0, thresholds_[i], terms_.alpha[i], shapes[i]});
    }
    slots_.push_back({{}, terms_.w[i], terms_.lower[i], terms_.upper[i], forecasts_[i].get(), i});
    cohorts_.back().end = slots_.size();
  }
}

// The search spends most of its time in this loop.
void Demand::evaluate_slots(Trial& trial) {
  using Axis = Piece::Axis;
  constexpr std::size_t kCurvedWork = 500;
  trial.plan.resize(terms_.size());
  double* const plan = trial.plan.data();
  double cost = 0;
  double total_slope = 0;
  std::size_t work = 8 * slots_.size();
  std::optional<PricedLevel> priced;
  const Cohort* previous = nullptr;
  Slot* slot = slots_.data();

  for (const Cohort& cohort : cohorts_) {
    Slot* const end = slots_.data() + cohort.end;
    if (previous == nullptr || previous->threshold != cohort.threshold ||
        previous->alpha != cohort.alpha) {
      priced = trial.price.level_for(cohort.threshold, cohort.alpha);
    }
    previous = &cohort;
    if (!priced) {
      for (; slot != end; ++slot) cost += slot->w * (plan[slot->target] = slot->lower);
      continue;
    }

    const Level level = priced->level;
    Axis tail_axis = Axis::kCurved;  // The tail that `tail` was computed for, if any.
    Sloped tail{};
    double slope = 0;
    for (; slot != end; ++slot) {
      Piece& piece = slot->piece;
      if (!piece.holds(level.p)) slot->forecast->locate(level, piece);
      Sloped amount{};
      if (piece.axis == Axis::kLevel) {
        amount = {piece.base + piece.slope * (level.p - piece.from), piece.slope * level.rate};
      } else if (piece.axis == Axis::kCurved) {
        amount = slot->forecast->quantile(level);
        heartbeat_.beat(kCurvedWork);
      } else {
        if (piece.axis != tail_axis) {
          tail_axis = piece.axis;
          tail = tail_axis == Axis::kUpperTail ? cohort.shape.upper_variable(level)
                                               : cohort.shape.lower_variable(level);
        }
        amount = {piece.base + piece.slope * tail.value, piece.slope * tail.slope};
      }
      const double clamped = std::min(std::max(amount.value, slot->lower), slot->upper);
      plan[slot->target] = clamped;
      cost += slot->w * clamped;
      if (clamped == amount.value) slope += slot->w * amount.slope;
    }
    if (slope != 0) total_slope += slope * priced->gearing;
    work += 32;
  }
  trial.cost = cost;
  trial.slope = total_slope;
  heartbeat_.beat(work);
}

void Demand::add_amount(const std::size_t target, const double amount, Trial& trial) const {
  const double lower = terms_.lower[target];
  const double upper = terms_.upper[target];
  trial.plan[target] = std::clamp(amount, lower, upper);
  trial.cost += terms_.w[target] * trial.plan[target];
  if (amount > lower && amount < upper) trial.slope = kNaN;
}

void Demand::evaluate_called(const std::size_t target, const std::vector<Trial*>& trials) const {
  std::vector<Trial*> receiving;
  std::vector<Level> levels;
  for (Trial* const trial : trials) {
    if (const auto priced = trial->price.level_for(thresholds_[target], terms_.alpha[target])) {
      receiving.push_back(trial);
      levels.push_back(priced->level);
    } else {
      add_amount(target, 0, *trial);
    }
  }
  try {
    const std::vector<double> amounts = forecasts_[target]->quantiles(levels);
    for (std::size_t i = 0; i < amounts.size(); ++i) add_amount(target, amounts[i], *receiving[i]);
  } catch (const NotMonotone& fall) {
    throw TargetFault(target, Fault::kFallingCdf, fall.at);
  }
}

void Demand::evaluate(Trial& trial) {
  prefers_batches() ? evaluate(std::vector<Trial*>{&trial}) : evaluate_slots(trial);
}

void Demand::evaluate(const std::vector<Trial*>& trials) {
  constexpr std::size_t kCallWork = 10000;
  for (Trial* const trial : trials) evaluate_slots(*trial);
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
