#include "distribution/tail.h"

#include <algorithm>
#include <cmath>

#include "numeric/constants.h"

namespace allocast {
namespace {

double cauchy_survival(const double u) { return std::atan2(1.0, u) / kPi; }

double standard_upper_quantile(const TailFamily family, const double s) {
  if (family != TailFamily::kCauchy || s <= 0 || s >= 1) return normal_upper_quantile(s);
  return 1 / std::tan(kPi * s);
}

double standard_density(const TailFamily family, const double u) {
  return family == TailFamily::kCauchy ? 1 / (kPi * (1 + u * u)) : normal_density(u);
}

}  // namespace

Sloped TailShape::upper_variable(const Level& level) const {
  if (family == TailFamily::kCauchy) {
    const double u = standard_upper_quantile(family, level.s / weight);
    return {u, kPi * (1 + u * u) * level.rate / weight};
  }
  if (weight == 1) return {level.z, 1};
  const double u = scaled_upper_probit(level, 1 / weight);
  // Where the densities underflow, each is its tail probability times its variable.
  const bool far = level.s < kTinyProbability;
  return {u, far ? level.z / u : level.rate / (weight * normal_density(u))};
}

Tail TailFitter::through(const TailFamily family, const bool upper, const Anchor outer,
                         const Anchor inner) {
  Variables& u = upper ? upper_ : lower_;
  if (u.family != family || u.outer_beyond != outer.beyond || u.inner_beyond != inner.beyond) {
    const double sign = upper ? 1 : -1;
    u = {family, outer.beyond, inner.beyond, sign * standard_upper_quantile(family, outer.beyond),
         sign * standard_upper_quantile(family, inner.beyond)};
    u.outer_density = standard_density(family, u.outer);
  }
  const bool logs = family == TailFamily::kLognormal;
  const double outer_x = logs ? std::log(outer.value) : outer.value;
  const double inner_x = logs ? std::log(inner.value) : inner.value;
  const double scale = (outer_x - inner_x) / (u.outer - u.inner);
  if (!(scale > 0 && scale < kInfinity)) return {family, upper, 0, 0};
  return {family, upper, outer_x - scale * u.outer, scale,
          u.outer_density / (logs ? scale * outer.value : scale)};
}

Sloped Tail::value_at(const Sloped variable) const {
  const Sloped linear{location + scale * variable.value, scale * variable.slope};
  if (family != TailFamily::kLognormal) return linear;
  const double value = std::exp(linear.value);
  return {value, value * linear.slope};
}

double Tail::outward_variable(const double x) const {
  const double t = family == TailFamily::kLognormal ? std::log(std::max(x, 0.0)) : x;
  return (upper ? t - location : location - t) / scale;
}

double Tail::beyond(const double x) const {
  if (!exists()) return 0;
  const double u = outward_variable(x);
  return family == TailFamily::kCauchy ? cauchy_survival(u) : normal_survival(u);
}

double Tail::log_beyond(const double x) const {
  if (!exists() || family == TailFamily::kCauchy) return std::log(beyond(x));
  return normal_log_survival(outward_variable(x));
}

double Tail::density(const double x) const {
  if (!exists()) return 0;
  const double standard = standard_density(family, outward_variable(x));
  if (family != TailFamily::kLognormal) return standard / scale;
  return x > 0 ? standard / (scale * x) : 0;
}

// The integral of beyond() from x outwards. The Cauchy's diverges, so it is given up to a constant.
double Tail::integral_beyond(const double x) const {
  const double u = outward_variable(x);
  if (u == kInfinity) return family == TailFamily::kCauchy ? -kInfinity : 0;
  if (family == TailFamily::kCauchy) {
    return -scale * (u * cauchy_survival(u) + std::log(std::hypot(1.0, u)) / kPi);
  }
  if (family == TailFamily::kNormal) return scale * (normal_density(u) - u * normal_survival(u));
  const double sign = upper ? 1 : -1;
  const double partial_mean =
      std::exp(location + 0.5 * scale * scale + normal_log_survival(u - sign * scale));
  return sign * (partial_mean - x * normal_survival(u));
}

double Tail::beyond_integral(const double from, const double to) const {
  if (!exists() || !(to > from)) return 0;
  const bool to_the_end = upper && to == kInfinity && family != TailFamily::kCauchy;
  const double difference = integral_beyond(from) - (to_the_end ? 0 : integral_beyond(to));
  return std::max(0.0, upper ? difference : -difference);
}

double Tail::normal_integral_beyond(const double x) const {
  return exists() ? scale * normal_shortfall(outward_variable(x)) : 0;
}

}  // namespace allocast
