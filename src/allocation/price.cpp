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

void TailTracker::move_to(const Price& price, const double threshold, const double alpha,
                          const PricedProbability& probability) {
  const double beyond = upper_ ? probability.s : probability.p;
  // The series converges slowly for a Cauchy, and where the tail holds nearly all its weight.
  const bool smooth = shape_.family != TailFamily::kCauchy && beyond < 0.5 * shape_.weight;
  const bool far = !(beyond > kTinyProbability);
  const bool is_geared = probability.span != 1;
  Sloped outward{};
  if (smooth && !far && (is_geared || shape_.weight != 1)) {
    // The level's own probit would cost a second inverse normal.
    outward.value = normal_upper_quantile(beyond / shape_.weight);
    outward.slope =
        probability.span * price.position.rate / (shape_.weight * normal_density(outward.value));
  } else {
    const auto [level, gearing] = price.level_for(threshold, alpha, probability);
    outward = shape_.upper_variable(upper_ ? level : level.mirrored());
    outward.slope *= gearing;
  }
  top_ = price.top;
  bottom_ = price.bottom;
  z_ = price.position.z;
  const double u = upper_ ? outward.value : -outward.value;
  known_ = {u, outward.slope, smooth && !far ? outward.slope * (u * outward.slope - z_) : 0};
  // Far out, the gearing is only an estimate, good for the search's steps but not for the series.
  reach_ = smooth ? (far && is_geared ? 1e-9 : 2e-5) / (1 + outward.slope) : 0;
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
