#include "distribution/parametric.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "distribution/incomplete_functions.h"
#include "distribution/uniform_distribution.h"
#include "numeric/bracket.h"

namespace allocast {
namespace {

// A family is its two maps: from an amount to its level, and back.
using LevelOf = std::function<Level(double)>;
using QuantileAt = std::function<double(const Level&)>;

class Continuous : public Distribution {
 public:
  Continuous(LevelOf level_of, QuantileAt quantile_at, const bool has_mean = true)
      : level_of_(std::move(level_of)), quantile_at_(std::move(quantile_at)), has_mean_(has_mean) {}

  Sloped quantile(const Level& level) const override { return {quantile_at_(level), kNaN}; }
  double cdf(const double x) const override { return level_of_(x).p; }
  double log_survival(const double x) const override { return level_of_(x).log_s(); }
  double survival_integral(const double from, const double to) const override {
    return std::isinf(to) && !has_mean_ ? kInfinity : Distribution::survival_integral(from, to);
  }

 private:
  LevelOf level_of_;
  QuantileAt quantile_at_;
  bool has_mean_;
};

// The normal and the lognormal: one tail that spans all levels.
class Gaussian : public Distribution {
 public:
  Gaussian(const TailFamily family, const double location, const double scale)
      : lower_{family, false, location, scale}, upper_{family, true, location, scale} {}

  Sloped quantile(const Level& level) const override { return upper_.value_at({level.z, 1}); }
  double cdf(const double x) const override { return lower_.beyond(x); }
  double log_survival(const double x) const override { return upper_.log_beyond(x); }
  double survival_integral(const double from, const double to) const override {
    return upper_.beyond_integral(from, to);
  }

  void locate(const double /*p*/, Piece& piece) const override {
    piece.set(Piece::Axis::kUpperTail, Piece::kBeforeZero, kInfinity, upper_.location,
              upper_.scale);
    piece.is_log = upper_.family == TailFamily::kLognormal;
  }

 private:
  Tail lower_;
  Tail upper_;
};

// A distribution on 0, 1, 2, ...
class Counts : public Distribution {
 public:
  // `biased` is the distribution of Y - 1 when outcomes are weighted by their size.
  Counts(LevelOf level_of, LevelOf biased, const double mean, const double variance)
      : level_of_(std::move(level_of)),
        biased_(std::move(biased)),
        mean_(mean),
        sd_(std::sqrt(variance)) {}

  Sloped quantile(const Level& level) const override {
    if (std::isinf(level.z)) return {level.z < 0 ? 0 : kInfinity, 0};
    const auto reaches = [&](const double count) {
      const Level found = at(level_of_, count);
      // In the body, levels are compared as locate() will store them.
      return is_body(level) ? found.p >= level.p : found.z >= level.z;
    };
    // Gallop outwards from the normal approximation, then bisect.
    double high = std::max(0.0, std::floor(mean_ + sd_ * level.z));
    double low = high - 1;
    for (double step = 1; !reaches(high); step *= 2) low = std::exchange(high, high + step);
    for (double step = 1; reaches(low); step *= 2) high = std::exchange(low, low - step);
    while (true) {
      const double middle = std::floor(0.5 * (low + high));
      if (middle <= low || middle >= high) return {high, 0};
      (reaches(middle) ? high : low) = middle;
    }
  }

  void locate(const double p, Piece& piece) const override {
    if (p <= kTinyProbability) {
      return piece.set(Piece::Axis::kCurved, Piece::kBeforeZero, kTinyProbability);
    }
    if (p > kTopOfBody) return piece.set(Piece::Axis::kCurved, kTopOfBody, kInfinity);
    const double count = quantile(Level::from_probability(p)).value;
    piece.set(Piece::Axis::kLevel, std::max(cdf(count - 1), kTinyProbability),
              std::min(cdf(count), kTopOfBody), count);
  }

  double cdf(const double x) const override { return at(level_of_, x).p; }
  double log_survival(const double x) const override { return at(level_of_, x).log_s(); }

  double survival_integral(const double from, const double to) const override {
    if (to <= std::floor(from) + 1) return (to - from) * at(level_of_, from).s;
    return std::max(0.0, shortage(from) - (std::isinf(to) ? 0 : shortage(to)));
  }

 private:
  // Above this, p has too few digits left to place the steps.
  static constexpr double kTopOfBody = 1 - 1e-9;

  static bool is_body(const Level& level) {
    return level.p > kTinyProbability && level.p <= kTopOfBody;
  }

  static Level at(const LevelOf& level_of, const double x) {
    if (x < 0 || std::isinf(x)) return Level::from_probit(x < 0 ? -kInfinity : kInfinity);
    return level_of(std::floor(x));
  }

  double shortage(const double x) const {
    return mean_ * at(biased_, x - 1).s - x * at(level_of_, x).s;
  }

  LevelOf level_of_;
  LevelOf biased_;
  double mean_;
  double sd_;
};

std::unique_ptr<Distribution> make_weibull(const double shape, const double scale) {
  return std::make_unique<Continuous>(
      [=](const double x) { return Level::from_log_s(-std::pow(std::max(x, 0.0) / scale, shape)); },
      [=](const Level& level) {
        // Where p underflows, -log(1 - p) is p.
        const double log_hazard = level.p > kTinyProbability ? kNaN : level.log_p();
        return scale * (std::isnan(log_hazard) ? std::pow(-level.log_s(), 1 / shape)
                                               : std::exp(log_hazard / shape));
      });
}

std::unique_ptr<Distribution> make_student(const double df) {
  const auto level_of = [df](const double x) {
    const double square = std::min(x * x, 1e300);
    const Level both_tails = beta_level(df / 2, 0.5, df / (df + square), square / (df + square));
    const Level below = Level::from_log_p(both_tails.log_p() - std::log(2.0));
    return x < 0 ? below : below.mirrored();
  };
  const auto quantile_at = [level_of](const Level& level) {
    if (std::isinf(level.z) || level.z == 0) return level.z;
    const double size =
        first_reaching([&](const double x) { return level_of(x).z; }, std::abs(level.z), {0, 0},
                       {kInfinity, kInfinity}, {1, 4 * kEpsilon});
    return std::copysign(size, level.z);
  };
  return std::make_unique<Continuous>(level_of, quantile_at, df > 1);
}

std::unique_ptr<Distribution> make_negative_binomial(const double size, const double mean) {
  const auto with_size = [=](const double r) -> LevelOf {
    return [=](const double count) {
      return beta_level(r, count + 1, size / (size + mean), mean / (size + mean));
    };
  };
  return std::make_unique<Counts>(with_size(size), with_size(size + 1), mean,
                                  mean + mean * mean / size);
}

}  // namespace

std::unique_ptr<Distribution> make_parametric(const std::string& family, const double first,
                                              const double second) {
  if (family == "norm") return std::make_unique<Gaussian>(TailFamily::kNormal, first, second);
  if (family == "lnorm") return std::make_unique<Gaussian>(TailFamily::kLognormal, first, second);
  if (family == "exp") return make_weibull(1, 1 / first);
  if (family == "weibull") return make_weibull(first, second);
  if (family == "t") return make_student(first);
  if (family == "nbinom") return make_negative_binomial(first, second);
  if (family == "gamma") {
    return std::make_unique<Continuous>(
        [=](const double x) { return gamma_level(first, x / second); },
        [=](const Level& level) { return second * gamma_quantile(first, level); });
  }
  if (family == "beta") {
    return std::make_unique<Continuous>(
        [=](const double x) { return beta_level(first, second, x, 1 - x); },
        [=](const Level& level) { return beta_quantile(first, second, level); });
  }
  if (family == "unif") return std::make_unique<UniformDistribution>(first, second);
  if (family == "pois") {
    const LevelOf level_of = [=](const double count) {
      return gamma_level(count + 1, first).mirrored();
    };
    return std::make_unique<Counts>(level_of, level_of, first, first);
  }
  throw std::invalid_argument("Unknown distribution: " + family);
}

}  // namespace allocast
