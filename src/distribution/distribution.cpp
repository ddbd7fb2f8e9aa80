#include "distribution/distribution.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "numeric/quadrature.h"

namespace allocast {

double Distribution::log_survival(const double x) const { return std::log1p(-cdf(x)); }

double Distribution::survival(const double x) const { return std::exp(log_survival(x)); }

double Distribution::survival_integral(const double from, const double to) const {
  // Breaks at quantiles keep the rule from stepping over a narrow forecast.
  std::vector<Level> levels;
  for (int z = -8; z <= 30; ++z) levels.push_back(Level::from_probit(z));
  std::vector<double> breaks{from};
  for (const double x : quantiles(levels)) {
    if (std::isfinite(x)) breaks.push_back(std::clamp(x, from, to));
  }
  if (std::isfinite(to)) breaks.push_back(to);
  const BatchFunction survivals = [this](const std::vector<double>& points) {
    std::vector<double> values = log_survivals(points);
    for (double& value : values) value = std::exp(value);
    return values;
  };
  return integrate(survivals, breaks, 1e-11).value;
}

std::vector<double> Distribution::shortfalls(const std::vector<double>& points) const {
  std::vector<double> values(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    values[i] = survival_integral(points[i], kInfinity);
  return values;
}

void Distribution::locate(const double /*p*/, Piece& piece) const {
  piece.set(Piece::Axis::kCurved, Piece::kBeforeZero, kInfinity);
}

std::vector<double> Distribution::quantiles(const std::vector<Level>& levels) const {
  std::vector<double> values(levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) values[i] = quantile(levels[i]).value;
  return values;
}

std::vector<double> Distribution::log_survivals(const std::vector<double>& points) const {
  std::vector<double> values(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) values[i] = log_survival(points[i]);
  return values;
}

}  // namespace allocast
