#include "allocation/price.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace allocast {

double Price::lambda() const {
  return std::isinf(top) ? std::exp(log_lambda()) : bottom + (top - bottom) * position.s;
}

double Price::log_lambda() const {
  return std::isinf(top) ? position.log_s() - position.log_p() : std::log(lambda());
}

std::optional<PricedLevel> Price::level_for(const double threshold, const double alpha) const {
  if (threshold <= bottom) return std::nullopt;
  if (std::isinf(top)) {
    const double log_ratio = log_lambda() - std::log(threshold);
    if (log_ratio >= 0) return std::nullopt;
    return PricedLevel{alpha == 1 ? Level::from_log_s(log_ratio)
                                  : Level::from_probability(-alpha * std::expm1(log_ratio)),
                       kNaN};
  }

  const bool starts_at_zero = threshold == top;
  const bool ends_at_one = alpha == 1 && bottom == 0;
  if (starts_at_zero && ends_at_one) return PricedLevel{position, 1};
  const double span = alpha * ((top - bottom) / threshold);
  const double p = alpha * ((threshold - top) / threshold) + span * position.p;
  const double s = (1 - alpha) + alpha * (bottom / threshold) + span * position.s;
  if (p <= 0 && threshold < top) return std::nullopt;

  Level level{};
  if (starts_at_zero && p <= kTinyProbability) {
    level = Level::from_log_p(std::log(span) + position.log_p());
  } else if (ends_at_one && s <= kTinyProbability) {
    level = Level::from_log_s(std::log(span) + position.log_s());
  } else {
    level = Level::from_probabilities(std::min(p, alpha), s);
    return PricedLevel{level, span * position.rate / level.rate};
  }
  return PricedLevel{level, position.z / level.z};
}

std::vector<double> thresholds_of(const Terms& terms) {
  std::vector<double> thresholds(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    thresholds[i] = terms.kappa[i] / terms.w[i] * terms.alpha[i];
  }
  if (std::adjacent_find(thresholds.begin(), thresholds.end(), std::not_equal_to<>()) ==
      thresholds.end()) {
    return thresholds;
  }
  std::vector<std::size_t> order(terms.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](const std::size_t a, const std::size_t b) {
    return thresholds[a] > thresholds[b];
  });
  for (std::size_t i = 1; i < order.size(); ++i) {
    const double above = thresholds[order[i - 1]];
    if (thresholds[order[i]] >= above * (1 - 16 * kEpsilon)) thresholds[order[i]] = above;
  }
  return thresholds;
}

}  // namespace allocast
