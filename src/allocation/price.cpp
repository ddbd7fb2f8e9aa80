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

PricedLevel Price::level_for(const double threshold, const double alpha,
                             const PricedProbability& probability) const {
  const auto [p, s, span] = probability;
  if (std::isinf(top)) {
    return {alpha == 1 ? Level::from_log_s(log_lambda() - std::log(threshold))
                       : Level::from_probability(p),
            kNaN};
  }
  const bool starts_at_zero = threshold == top;
  const bool ends_at_one = alpha == 1 && bottom == 0;
  if (starts_at_zero && ends_at_one) return {position, 1};

  Level level{};
  if (starts_at_zero && p <= kTinyProbability) {
    level = Level::from_probit(-scaled_upper_probit(position.mirrored(), span));
  } else if (ends_at_one && s <= kTinyProbability) {
    level = Level::from_probit(scaled_upper_probit(position, span));
  } else {
    level = Level::from_probabilities(p, s);
    return {level, span * position.rate / level.rate};
  }
  return {level, position.z / level.z};
}

PricedLevel LevelTracker::at(const Price& price, const double threshold, const double alpha,
                             const PricedProbability& probability) {
  const double step = price.position.z - z_;
  const double gearing = known_.gearing;
  // Far out, the gearing is only an estimate, good for the search's steps but not for this one.
  const double reach = known_.level.rate > kTinyProbability ? 1e-5 : 1e-9;
  if (price.top == top_ && price.bottom == bottom_ && std::abs(step) * (1 + gearing) < reach &&
      probability.span != 1) {
    const double bend = gearing * (gearing * known_.level.z - z_);
    const double change = step * (gearing + 0.5 * step * bend);
    const double rate = known_.level.rate * (1 - change * known_.level.z);
    return {{probability.p, probability.s, known_.level.z + change, rate}, gearing + step * bend};
  }
  top_ = price.top;
  bottom_ = price.bottom;
  z_ = price.position.z;
  return known_ = price.level_for(threshold, alpha, probability);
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
