#include "allocation/whole_units.h"

#include <algorithm>
#include <cstddef>
#include <set>
#include <tuple>

#include "numeric/quadrature.h"

namespace allocast {
namespace {

// Gains that agree to 12 digits tie, so that rounding error does not choose between them.
double without_noise(const double gain) {
  int exponent = 0;
  const double fraction = std::frexp(gain, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, 40)), exponent - 40);
}

struct Unit {
  double gain;
  double claim;  // Breaks ties: how much of this unit the continuous plan gave.
  std::size_t target;

  bool operator<(const Unit& other) const {
    return std::tie(gain, claim, other.target) < std::tie(other.gain, other.claim, target);
  }
};

// For each target, the next unit it could get and the last one it could give up.
class Margins {
 public:
  Margins(const Terms& terms, const Forecasts& forecasts, std::vector<double>& plan,
          Heartbeat& heartbeat)
      : terms_(terms),
        forecasts_(forecasts),
        continuous_(plan),
        plan_(plan),
        heartbeat_(heartbeat),
        next_of_(plan.size()),
        last_of_(plan.size()) {
    for (std::size_t i = 0; i < plan.size(); ++i) {
      plan[i] = std::floor(plan[i]);
      list(i);
    }
  }

  const Unit* best_next() const { return next_.empty() ? nullptr : &*next_.rbegin(); }
  const Unit* worst_last() const { return last_.empty() ? nullptr : &*last_.begin(); }

  void change(const std::size_t target, const double units) {
    if (plan_[target] < terms_.upper[target]) next_.erase(next_of_[target]);
    if (plan_[target] > terms_.lower[target]) last_.erase(last_of_[target]);
    plan_[target] += units;
    list(target);
  }

 private:
  Unit unit(const std::size_t target, const double from) const {
    heartbeat_.beat(500);
    const double gain = gain_of_unit(terms_, *forecasts_[target], target, from);
    return {without_noise(gain), continuous_[target] - from, target};
  }

  void list(const std::size_t i) {
    if (plan_[i] < terms_.upper[i]) next_.insert(next_of_[i] = unit(i, plan_[i]));
    if (plan_[i] > terms_.lower[i]) last_.insert(last_of_[i] = unit(i, plan_[i] - 1));
  }

  const Terms& terms_;
  const Forecasts& forecasts_;
  std::vector<double> continuous_;
  std::vector<double>& plan_;
  Heartbeat& heartbeat_;
  std::vector<Unit> next_of_;
  std::vector<Unit> last_of_;
  std::set<Unit> next_;
  std::set<Unit> last_;
};

}  // namespace

double gain_of_unit(const Terms& terms, const Distribution& forecast, const std::size_t target,
                    const double amount) {
  const double from = terms.stock[target] + amount;
  const double alpha = terms.alpha[target];
  const double kappa = terms.kappa[target];
  const Curve* const curve = terms.curve(target);
  if (curve == nullptr) {
    // For huge amounts the integral is a difference that cancels, and its two bounds are tighter.
    const std::vector<double> ends = forecast.log_survivals({from, from + 1});
    const double met = std::max(forecast.survival_integral(from, from + 1), std::exp(ends[1]));
    return kappa * (std::min(met, std::exp(ends[0])) - (1 - alpha));
  }
  if (kappa > 0 && std::isinf(curve->value({from}).front())) {
    return alpha > forecast.cdf(from) ? kInfinity : -kInfinity;
  }
  const BatchFunction benefit = [&](const std::vector<double>& points) {
    std::vector<double> values = curve->slope(points);
    const std::vector<double> log_survivals = forecast.log_survivals(points);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] *= std::exp(log_survivals[i]) - (1 - alpha);
    }
    return values;
  };
  std::vector<double> breaks{from, from + 1};
  return kappa * integrate(benefit, breaks, 1e-9).value;
}

double make_whole(const Terms& terms, const Forecasts& forecasts, const bool spend_all,
                  const double budget, std::vector<double>& plan, Heartbeat& heartbeat) {
  const double w = terms.w.front();
  Margins margins(terms, forecasts, plan, heartbeat);
  double left = std::round(budget / w);
  for (const double units : plan) left -= units;

  for (; left < 0 && margins.worst_last() != nullptr; ++left) {
    margins.change(margins.worst_last()->target, -1);
  }
  for (; left > 0 && margins.best_next() != nullptr; --left) {
    if (!spend_all && margins.best_next()->gain <= 0) break;
    margins.change(margins.best_next()->target, 1);
  }
  for (std::size_t swaps = 0; swaps < plan.size(); ++swaps) {
    const Unit* const next = margins.best_next();
    const Unit* const last = margins.worst_last();
    if (next == nullptr || last == nullptr || next->gain <= last->gain) break;
    const std::size_t giver = last->target;
    margins.change(next->target, 1);
    margins.change(giver, -1);
  }
  return margins.best_next() == nullptr ? 0 : std::max(0.0, margins.best_next()->gain / w);
}

}  // namespace allocast
