#include "allocation/quantile_demand.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

namespace allocast {
namespace {

using Axis = Piece::Axis;

}  // namespace

QuantileDemand::QuantileDemand(const Terms& terms, const Forecasts& forecasts,
                               const std::vector<double>& thresholds,
                               std::vector<std::size_t> targets) {
  std::vector<TailShape> shapes(terms.size());
  for (const std::size_t i : targets) shapes[i] = forecasts[i]->tail_shape();
  const auto before = [&](const std::size_t a, const std::size_t b) {
    return std::tie(thresholds[a], terms.alpha[a], shapes[a].family, shapes[a].weight) <
           std::tie(thresholds[b], terms.alpha[b], shapes[b].family, shapes[b].weight);
  };
  if (!std::is_sorted(targets.begin(), targets.end(), before)) {
    std::stable_sort(targets.begin(), targets.end(), before);
  }

  slots_.reserve(targets.size());
  if (!targets.empty() && thresholds[targets.front()] != thresholds[targets.back()]) {
    cohorts_.reserve(targets.size());
    tails_.reserve(2 * targets.size());
  }
  TailShape last;
  for (const std::size_t i : targets) {
    const bool new_cohort = cohorts_.empty() || cohorts_.back().threshold != thresholds[i] ||
                            cohorts_.back().alpha != terms.alpha[i];
    if (new_cohort) {
      cohorts_.push_back({thresholds[i], terms.alpha[i], slots_.size(), 0, tails_.size(), 0});
    }
    // Equal ties at different levels give weights that differ only by rounding.
    if (new_cohort || last.family != shapes[i].family ||
        shapes[i].weight > last.weight * (1 + 4 * kEpsilon)) {
      last = shapes[i];
      tails_.push_back({{last, false}, false});
      tails_.push_back({{last, true}, false});
    }
    slots_.push_back({{},
                      terms.w[i],
                      terms.lower[i],
                      terms.upper[i],
                      terms.stock[i],
                      forecasts[i].get(),
                      static_cast<std::uint32_t>(i),
                      static_cast<std::uint32_t>(tails_.size() - 2),
                      static_cast<std::uint32_t>(tails_.size() - 2)});
    cohorts_.back().end_slot = slots_.size();
    cohorts_.back().end_tail = tails_.size();
  }
  variables_.resize(tails_.size() + cohorts_.size());
}

void QuantileDemand::relocate(Cohort& cohort, const double p) {
  for (std::size_t k = cohort.first_tail; k < cohort.end_tail && cohort.has_tails; ++k) {
    tails_[k].in_use = false;
  }
  cohort.has_tails = cohort.has_logs = cohort.has_curves = false;
  const auto level = static_cast<std::uint32_t>(tails_.size() + (&cohort - cohorts_.data()));
  Range settled{-kInfinity, kInfinity};
  const Slot* const end = slots_.data() + cohort.end_slot;
  for (Slot* slot = slots_.data() + cohort.first_slot; slot != end; ++slot) {
    Piece& piece = slot->piece;
    if (!piece.holds(p)) {
      slot->forecast->locate(p, piece);
      if (!piece.is_log) piece.base -= slot->stock;
    }
    settled = {std::max(settled.low, piece.from), std::min(settled.high, piece.to)};
    slot->variable = level;
    if (piece.axis == Axis::kLevel) continue;
    if (piece.axis == Axis::kCurved) {
      cohort.has_curves = true;
    } else {
      slot->variable = slot->tails + (piece.axis == Axis::kUpperTail ? 1 : 0);
      cohort.has_tails = tails_[slot->variable].in_use = true;
      cohort.has_logs = cohort.has_logs || piece.is_log;
    }
  }
  cohort.settled = settled;
}

inline void QuantileDemand::update_tails(const Cohort& cohort, const Price& price,
                                         const PricedProbability& probability) {
  for (std::size_t k = cohort.first_tail; k < cohort.end_tail; ++k) {
    if (!tails_[k].in_use) continue;
    variables_[k] = tails_[k].tracker.at(price, cohort.threshold, cohort.alpha, probability);
  }
}

// Makes each curved piece the constant that it is at the price, and adds the derivatives of their
// cost to those of `cost`.
void QuantileDemand::update_curves(const Cohort& cohort, const Price& price,
                                   const PricedProbability& probability, Bent& cost,
                                   Heartbeat& heartbeat) {
  const auto [level, gearing] = price.level_for(cohort.threshold, cohort.alpha, probability);
  double slope = 0;
  for (std::size_t k = cohort.first_slot; k < cohort.end_slot; ++k) {
    Slot& slot = slots_[k];
    if (slot.piece.axis != Axis::kCurved) continue;
    const Sloped held = slot.forecast->quantile(level);
    const double amount = held.value - slot.stock;
    slot.piece.base = amount;
    slot.piece.slope = 0;
    if (amount > slot.lower && amount < slot.upper) slope += slot.w * held.slope;
    heartbeat.beat(500);
  }
  if (slope == 0) return;
  cost.slope += gearing * slope;
  cost.bend += gearing * slope * (gearing * level.z - price.position.z);
}

// Even an exponential that is never called would cost the usual loop its registers.
template <bool kWithLogs>
Bent QuantileDemand::follow_lines(double* const plan) const {
  double cost = 0;
  double slope = 0;
  double bend = 0;
  const Bent* const variables = variables_.data();
  for (const Slot& slot : slots_) {
    Bent u = variables[slot.variable];
    double amount = slot.piece.at(u.value);
    if (kWithLogs && slot.piece.is_log) {
      const double held = std::exp(amount);
      amount = held - slot.stock;
      u.bend = held * (u.bend + slot.piece.slope * u.slope * u.slope);
      u.slope *= held;
    }
    if (amount > slot.lower && amount < slot.upper) {
      slope += slot.w * slot.piece.slope * u.slope;
      bend += slot.w * slot.piece.slope * u.bend;
    } else {
      amount = amount > slot.lower ? slot.upper : slot.lower;
    }
    plan[slot.target] = amount;
    cost += slot.w * amount;
  }
  return {cost, slope, bend};
}

Bent QuantileDemand::evaluate(const Price& price, double* const plan, Heartbeat& heartbeat) {
  heartbeat.beat(16 * cohorts_.size() + 4 * slots_.size());
  const Level position = price.position;
  // Below an infinite price the levels' rates are not known, but flat pieces still have no slope.
  const bool has_rates = price.top < kInfinity;
  Bent of_curves{};
  bool has_logs = false;
  Bent* level = variables_.data() + tails_.size();
  for (Cohort& cohort : cohorts_) {
    const auto probability = price.probability_for(cohort.threshold, cohort.alpha);
    if (!probability) {
      (level++)->value = kNaN;
      for (std::size_t k = cohort.first_tail; k < cohort.end_tail; ++k) variables_[k].value = kNaN;
      continue;
    }
    const double p = probability->p;
    const double rate = has_rates ? probability->span * position.rate : 1;
    *level++ = {p, rate, -position.z * rate};
    if (!(p > cohort.settled.low && p <= cohort.settled.high)) relocate(cohort, p);
    if (cohort.has_tails) update_tails(cohort, price, *probability);
    if (cohort.has_curves) update_curves(cohort, price, *probability, of_curves, heartbeat);
    has_logs = has_logs || cohort.has_logs;
  }
  const Bent cost = has_logs ? follow_lines<true>(plan) : follow_lines<false>(plan);
  const double slope = cost.slope + of_curves.slope;
  if (slope == 0) return {cost.value, 0, 0};
  return {cost.value, has_rates ? slope : kNaN, cost.bend + of_curves.bend};
}

}  // namespace allocast
