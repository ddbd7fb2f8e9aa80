#include "distribution/incomplete_functions.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/tools/fraction.hpp>
#include <cmath>
#include <cstdint>
#include <utility>

#include "numeric/boost_policy.h"
#include "numeric/bracket.h"

namespace allocast {
namespace {

using Term = std::pair<double, double>;

// b0 + a1 / (b1 + a2 / (b2 + ...)), where term(n) is (a_n, b_n). So far out, few terms are needed.
template <typename Terms>
double continued_fraction(const Terms& term) {
  struct Generator {
    using result_type = Term;
    const Terms& term;
    double n;
    result_type operator()() { return term(n++); }
  } generator{term, 0};
  std::uintmax_t max_terms = 100000;
  return boost::math::tools::continued_fraction_b(generator, kEpsilon, max_terms);
}

double log_gamma(const double x) { return boost::math::lgamma(x, BoostPolicy()); }

// Abramowitz and Stegun 26.5.8.
double far_log_beta_below(const double a, const double b, const double x, const double rest) {
  const double fraction = continued_fraction([&](const double n) {
    const double m = std::floor(n / 2);
    const double top = n == 2 * m ? m * (b - m) : -(a + m) * (a + b + m);
    return Term(n == 0 ? 0 : x * top / ((a + n - 1) * (a + n)), 1);
  });
  return a * std::log(x) + b * std::log(rest) + log_gamma(a + b) - log_gamma(a + 1) - log_gamma(b) -
         std::log(fraction);
}

template <typename LevelOf>
double search_quantile(const LevelOf& level_of, const Level& level, const double highest) {
  if (std::isinf(level.z)) return level.z < 0 ? 0 : highest;
  return first_reaching([&](const double x) { return level_of(x).z; }, level.z, {0, -kInfinity},
                        {highest, kInfinity}, {1e-100, 4 * kEpsilon});
}

bool is_far(const Level& level) { return std::min(level.p, level.s) <= kTinyProbability; }

}  // namespace

Level gamma_level(const double shape, const double x) {
  if (x <= 0 || std::isinf(x)) return Level::from_probit(x <= 0 ? -kInfinity : kInfinity);
  const double log_kernel = shape * std::log(x) - x - log_gamma(shape);
  if (x > shape) {
    const double s = boost::math::gamma_q(shape, x, BoostPolicy());
    if (s > kTinyProbability) return Level::from_probabilities(1 - s, s);
    // Legendre's fraction.
    return Level::from_log_s(log_kernel - std::log(continued_fraction([&](const double n) {
                               return Term(n * (shape - n), x - shape + 2 * n + 1);
                             })));
  }
  const double p = boost::math::gamma_p(shape, x, BoostPolicy());
  if (p > kTinyProbability) return Level::from_probabilities(p, 1 - p);
  // DLMF 8.9.1.
  return Level::from_log_p(log_kernel - std::log(continued_fraction([&](const double n) {
                             const double m = std::floor(n / 2);
                             return Term(n == 2 * m ? m * x : -(shape + m) * x, shape + n);
                           })));
}

double gamma_quantile(const double shape, const Level& level) {
  if (is_far(level)) {
    return search_quantile([&](const double x) { return gamma_level(shape, x); }, level, kInfinity);
  }
  return level.z < 0 ? boost::math::gamma_p_inv(shape, level.p, BoostPolicy())
                     : boost::math::gamma_q_inv(shape, level.s, BoostPolicy());
}

Level beta_level(const double a, const double b, const double x, const double rest) {
  if (x > rest) return beta_level(b, a, rest, x).mirrored();
  if (x <= 0) return Level::from_probit(-kInfinity);
  const double p = boost::math::ibeta(a, b, x, BoostPolicy());
  if (p <= kTinyProbability) return Level::from_log_p(far_log_beta_below(a, b, x, rest));
  const double s = p < 0.9 ? 1 - p : boost::math::ibetac(a, b, x, BoostPolicy());
  if (s <= kTinyProbability) return Level::from_log_s(far_log_beta_below(b, a, rest, x));
  return Level::from_probabilities(p, s);
}

double beta_quantile(const double a, const double b, const Level& level) {
  return search_quantile([&](const double x) { return beta_level(a, b, x, 1 - x); }, level, 1);
}

}  // namespace allocast
