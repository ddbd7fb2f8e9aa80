#include "distribution/level.h"

#include <array>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <cstddef>

#include "numeric/boost_policy.h"
#include "numeric/constants.h"

namespace allocast {
namespace {

constexpr double kRootTwo = 1.41421356237309504880;
constexpr double kRootTwoPi = 2.50662827463100050242;

// The upper tail here is about kTinyProbability.
constexpr double kFarProbit = 36.4;

// Survival times exp(z^2 / 2), by the asymptotic series of Mills' ratio. The first term left
// out is under 1e-16 beyond kFarProbit.
double far_scaled_survival(const double z) {
  const double u = 1 / (z * z);
  const double series = 1 - u * (1 - u * (3 - u * (15 - u * (105 - u * (945 - u * 10395)))));
  return series / (z * kRootTwoPi);
}

// Newton's method on the log survival, from a start that is off by less than 1e-3.
double far_upper_quantile(const double log_s, double z) {
  for (int step = 0; step < 4; ++step) {
    const double scaled = far_scaled_survival(z);
    const double change = (std::log(scaled) - 0.5 * z * z - log_s) * scaled * kRootTwoPi;
    z += change;
    if (std::abs(change) < 1e-8 * z) break;  // The error is now the square of this.
  }
  return z;
}

// Solves u^2 = z^2 - 2 log(factor) + 2 log(ratio of the scaled survivals) for u, by Newton's
// method. The ratio is so near 1 that a short series gives its logarithm.
double shifted_far_probit(const double z, const double factor) {
  if (std::isinf(z)) return z;
  const double square = z * z - 2 * std::log(factor);
  const double scaled = far_scaled_survival(z);
  double u = std::sqrt(square);
  for (int pass = 0; pass < 2; ++pass) {
    const double own = far_scaled_survival(u);
    const double t = (own - scaled) / (own + scaled);
    const double log_ratio = 2 * t * (1 + t * t * (1.0 / 3 + t * t / 5));
    u += (log_ratio + 0.5 * (square - u * u)) * own * kRootTwoPi;
  }
  return u;
}

// The shortfall over the density, as a Taylor series about the centre of each short panel. The
// first term left out is under 1e-15 of the sum.
class ScaledShortfall {
 public:
  // Further out, the density has underflowed.
  static constexpr int kLastProbit = 39;

  ScaledShortfall() {
    for (std::size_t panel = 0; panel < series_.size(); ++panel) {
      series_[panel] = series_about(centre_of(static_cast<int>(panel)));
    }
  }

  // For 0 <= z < kLastProbit. The terms are paired, so that few operations wait for each other.
  double at(const double z) const {
    const int panel = static_cast<int>(z * kPanelsPerProbit);
    const Series& c = series_[static_cast<std::size_t>(panel)];
    const double d = centre_of(panel) - z;
    const double d2 = d * d;
    const double d4 = d2 * d2;
    const double later = (c[4] + d * c[5]) + d2 * (c[6] + d * c[7]) + d4 * (c[8] + d * c[9]);
    return (c[0] + d * c[1]) + d2 * (c[2] + d * c[3]) + d4 * later;
  }

 private:
  static constexpr int kPanelsPerProbit = 8;
  using Series = std::array<double, 10>;

  static double centre_of(const int panel) { return (panel + 0.5) / kPanelsPerProbit; }

  // Term n is n + 1 times the tail's (n + 1)th repeated integral, over the density. The ratios of
  // those integrals form a continued fraction, which needs no subtraction.
  static Series series_about(const double z) {
    Series series{};
    double ratio = 0;
    for (auto n = static_cast<std::size_t>(60 + 500 / (z * z)); n > 0; --n) {
      ratio = 1 / (z + static_cast<double>(n + 1) * ratio);
      if (n <= series.size()) series[n - 1] = ratio;
    }
    double integral = 1 / (z + ratio);
    for (std::size_t n = 0; n < series.size(); ++n) {
      integral *= series[n];
      series[n] = static_cast<double>(n + 1) * integral;
    }
    return series;
  }

  std::array<Series, std::size_t{kLastProbit} * kPanelsPerProbit> series_{};
};

}  // namespace

double normal_density(const double z) {
  return std::abs(z) > 39 ? 0 : std::exp(-0.5 * z * z) * (1 / kRootTwoPi);
}

double normal_survival(const double z) { return z > 39 ? 0 : 0.5 * std::erfc(z * (1 / kRootTwo)); }

double normal_shortfall(const double z) {
  static const ScaledShortfall scaled;
  const double distance = std::abs(z);
  const double beyond =
      distance < ScaledShortfall::kLastProbit ? normal_density(z) * scaled.at(distance) : 0;
  return z >= 0 ? beyond : beyond - z;
}

double normal_log_survival(const double z) {
  if (z < 0) return std::log1p(-normal_survival(-z));
  if (z < kFarProbit) return std::log(normal_survival(z));
  return std::log(far_scaled_survival(z)) - 0.5 * z * z;
}

double normal_upper_quantile(const double s) {
  if (s <= 0) return kInfinity;
  if (s >= 1) return -kInfinity;
  return kRootTwo * boost::math::erfc_inv(2 * s, BoostPolicy());
}

double scaled_upper_probit(const Level& level, const double factor) {
  if (factor == 1) return level.z;
  const double scaled = level.s * factor;
  if (level.s > kTinyProbability && scaled > kTinyProbability) return normal_upper_quantile(scaled);
  if (level.z > kFarProbit + 1 && factor > 0.01 && factor < 100)
    return shifted_far_probit(level.z, factor);
  return Level::from_log_s(level.log_s() + std::log(factor)).z;
}

Level Level::from_probit(const double z) {
  const double tail = normal_survival(std::abs(z));
  return z > 0 ? Level{1 - tail, tail, z, normal_density(z)}
               : Level{tail, 1 - tail, z, normal_density(z)};
}

Level Level::from_probabilities(const double p, const double s) {
  const double z = s < p ? normal_upper_quantile(s) : -normal_upper_quantile(p);
  return {p, s, z, normal_density(z)};
}

Level Level::from_log_s(const double log_s) {
  if (log_s > std::log(kTinyProbability)) {
    return from_probabilities(-std::expm1(log_s), std::exp(log_s));
  }
  if (std::isinf(log_s)) return from_probit(kInfinity);
  const double square = -2 * log_s;
  return from_probit(far_upper_quantile(log_s, std::sqrt(square - std::log(2 * kPi * square))));
}

double Level::log_s() const {
  if (s > 0.5) return std::log1p(-p);
  return s > kTinyProbability ? std::log(s) : normal_log_survival(z);
}

}  // namespace allocast
