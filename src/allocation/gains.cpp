#include "allocation/gains.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "numeric/monotone_inverse.h"
#include "numeric/quadrature.h"

namespace allocast {
namespace {

double curved_gain(const Terms& terms, const Distribution& forecast, const std::size_t target,
                   const double from, const double to) {
  const double alpha = terms.alpha[target];
  const double kappa = terms.kappa[target];
  const Curve* const curve = terms.curve(target);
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
  std::vector<double> breaks{from, to};
  // Breaks at quantiles keep the rule from stepping over a forecast far narrower than the stretch.
  if (to > from + 1) {
    for (const double x : forecast.quantiles({Level::from_probit(0), Level::from_probit(6)})) {
      if (x > from && x < to) breaks.push_back(x);
    }
  }
  return kappa * integrate(benefit, breaks, 1e-9).value;
}

}  // namespace

Gain gain_of(const Terms& terms, const Distribution& forecast, const std::size_t target,
             const double amount, const double more) {
  const double from = terms.stock[target] + amount;
  const double to = from + more;
  try {
    if (terms.curve(target) != nullptr) return {curved_gain(terms, forecast, target, from, to)};
    const auto gain = [&](const double used) {
      return terms.kappa[target] * (used - (1 - terms.alpha[target])) * more;
    };
    // For huge amounts the integral is a difference that cancels, and its two bounds are tighter.
    const double most = forecast.survival(from);
    const double least = most > 0 ? forecast.survival(to) : 0;
    const double used =
        least < most ? std::clamp(forecast.survival_integral(from, to) / more, least, most) : most;
    return {gain(used), gain(most), gain(least)};
  } catch (const NotMonotone& fall) {
    throw TargetFault(target, Fault::kFallingCdf, fall.at);
  }
}

double gain_between(const Terms& terms, const Distribution& forecast, const std::size_t target,
                    const double from, const double to) {
  if (from == to) return 0;
  const double gain =
      gain_of(terms, forecast, target, std::min(from, to), std::abs(to - from)).value;
  return to > from ? gain : -gain;
}

double added_loss(const Terms& terms, const Forecasts& forecasts, const std::vector<double>& from,
                  const std::vector<double>& to, Heartbeat& heartbeat) {
  double loss = 0;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    loss -= gain_between(terms, *forecasts[i], i, from[i], to[i]);
    heartbeat.beat(100);
  }
  return loss;
}

// Rounds off the last 13 of the 53 bits.
double without_noise(double gain) {
  if (!std::isnormal(gain)) return gain;
  constexpr std::uint64_t kLastKept = 1U << 13U;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &gain, sizeof bits);
  bits = (bits + kLastKept / 2) & ~(kLastKept - 1);
  std::memcpy(&gain, &bits, sizeof gain);
  return gain;
}

}  // namespace allocast
