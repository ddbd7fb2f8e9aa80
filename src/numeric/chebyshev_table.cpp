#include "numeric/chebyshev_table.h"

#include <algorithm>
#include <cmath>

#include "numeric/constants.h"

namespace allocast {
namespace {

// For a logarithm or a power the last two terms are under 1e-13, and the first one left out is
// rounding. A kink or a step leaves them far larger.
constexpr double kLargestLastTerms = 1e-12;

// The top of a panel, as a share of the table's top.
double top_share(const int panel) { return std::ldexp(1 - (panel % 4) / 8.0, -(panel / 4)); }

}  // namespace

// Term j at node k. The nodes include both ends, so that no step can hide between two panels.
const std::array<ChebyshevTable::Series, ChebyshevTable::kDegree + 1>& ChebyshevTable::cosines() {
  static const auto table = [] {
    std::array<Series, kDegree + 1> values{};
    for (std::size_t j = 0; j <= kDegree; ++j) {
      for (std::size_t k = 0; k <= kDegree; ++k) {
        values[j][k] = std::cos(kPi * static_cast<double>(j * k % (2 * kDegree)) / kDegree);
      }
    }
    return values;
  }();
  return table;
}

// The first value is taken out, so that rounding is on the scale of the change within the panel.
ChebyshevTable::Series ChebyshevTable::series_through(const double* const values) {
  Series series{};
  for (std::size_t j = 0; j <= kDegree; ++j) {
    const Series& term = cosines()[j];
    double sum = 0.5 * (values[kDegree] - values[0]) * term[kDegree];
    for (std::size_t k = 1; k < kDegree; ++k) sum += (values[k] - values[0]) * term[k];
    series[j] = (j == 0 || j == kDegree ? 1 : 2) * sum / kDegree;
  }
  series[0] += values[0];
  return series;
}

std::optional<ChebyshevTable> ChebyshevTable::fit(const BatchFunction& function, const double from,
                                                  const double to) {
  if (!(from > kTinyProbability && from < to && to < kInfinity)) return std::nullopt;
  ChebyshevTable table;
  table.inverse_top_ = 1 / to;
  std::vector<double> points;
  for (int panel = 0; to * top_share(panel) > from; ++panel) {
    const double high = to * top_share(panel);
    const double low = std::max(from, to * top_share(panel + 1));
    const double centre = 0.5 * (low + high);
    table.panels_.push_back({centre, 2 / (high - low), {}});
    for (const double node : cosines()[1]) {
      points.push_back(std::clamp(centre + 0.5 * (high - low) * node, low, high));
    }
  }

  const std::vector<double> values = function(points);
  for (std::size_t panel = 0; panel < table.panels_.size(); ++panel) {
    const Series series = series_through(&values[panel * (kDegree + 1)]);
    const double last_terms = std::abs(series[kDegree - 1]) + std::abs(series[kDegree]);
    if (!(last_terms / (1 + std::abs(series[0])) <= kLargestLastTerms)) return std::nullopt;
    table.panels_[panel].series = series;
  }
  // The points are in falling order.
  const auto rises = [](const double at_higher, const double at_lower) {
    return at_higher > at_lower + 1e-13 * (1 + std::abs(at_lower));
  };
  table.falls_ = rises(values.back(), values.front()) &&
                 std::adjacent_find(values.begin(), values.end(), rises) == values.end();
  return table;
}

double ChebyshevTable::at(const double x) const {
  int exponent = 0;
  const double fraction = std::frexp(x * inverse_top_, &exponent);
  const int place = 7 - 4 * exponent - static_cast<int>(8 * fraction);
  const Panel& panel = panels_[std::clamp(place, 0, static_cast<int>(panels_.size()) - 1)];
  const double t = std::clamp((x - panel.centre) * panel.scale, -1.0, 1.0);
  // Clenshaw's recurrence.
  double next = 0;
  double after = 0;
  for (std::size_t j = kDegree; j > 0; --j) {
    const double current = (panel.series[j] - after) + 2 * t * next;
    after = next;
    next = current;
  }
  return (panel.series[0] - after) + t * next;
}

}  // namespace allocast
