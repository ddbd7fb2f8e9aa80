#include "numeric/quadrature.h"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <cstddef>

namespace allocast {
namespace {

constexpr std::size_t kNodes = 15;
constexpr std::size_t kMaxRounds = 60;
constexpr std::size_t kMaxNewPanels = 20000;

struct Node {
  double at;
  double kronrod;
  double gauss;
};

// Boost lists the nodes from the centre outwards; every second one is also a Gauss node.
std::array<Node, kNodes> make_rule() {
  using Kronrod = boost::math::quadrature::gauss_kronrod<double, kNodes>;
  using Gauss = boost::math::quadrature::gauss<double, kNodes / 2>;
  std::array<Node, kNodes> rule{};
  for (std::size_t i = 0; i <= kNodes / 2; ++i) {
    const double gauss = i % 2 == 0 ? Gauss::weights()[i / 2] : 0;
    rule[kNodes / 2 - i] = {-Kronrod::abscissa()[i], Kronrod::weights()[i], gauss};
    rule[kNodes / 2 + i] = {Kronrod::abscissa()[i], Kronrod::weights()[i], gauss};
  }
  return rule;
}

struct Panel {
  double from;
  double to;
  Integral integral;
};

void evaluate(const BatchFunction& integrand, std::vector<Panel>& panels) {
  static const std::array<Node, kNodes> rule = make_rule();
  std::vector<double> points;
  points.reserve(panels.size() * kNodes);
  for (const Panel& panel : panels) {
    const double half = 0.5 * (panel.to - panel.from);
    for (const Node& node : rule) points.push_back(panel.from + half * (1 + node.at));
  }
  const std::vector<double> values = integrand(points);
  auto value = values.begin();
  for (Panel& panel : panels) {
    double kronrod = 0;
    double gauss = 0;
    for (const Node& node : rule) {
      kronrod += node.kronrod * *value;
      gauss += node.gauss * *value++;
    }
    const double half = 0.5 * (panel.to - panel.from);
    panel.integral = {half * kronrod, half * std::abs(kronrod - gauss)};
  }
}

}  // namespace

Integral integrate(const BatchFunction& integrand, std::vector<double>& breaks,
                   const double tolerance) {
  std::sort(breaks.begin(), breaks.end());
  std::vector<Panel> fresh;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    if (breaks[i] > breaks[i - 1]) fresh.push_back({breaks[i - 1], breaks[i], {}});
  }

  const std::size_t max_panels = fresh.size() + kMaxNewPanels;
  std::vector<Panel> panels;
  Integral total;
  for (std::size_t round = 0; round < kMaxRounds && !fresh.empty(); ++round) {
    evaluate(integrand, fresh);
    panels.insert(panels.end(), fresh.begin(), fresh.end());
    total = {};
    for (const Panel& panel : panels) {
      total.value += panel.integral.value;
      total.error += panel.integral.error;
    }
    const double allowed = tolerance * std::abs(total.value);
    if (!(total.error > allowed) || panels.size() > max_panels) break;

    const double share = allowed / static_cast<double>(panels.size());
    const auto rough = std::partition(panels.begin(), panels.end(), [&](const Panel& panel) {
      return panel.integral.error <= share;
    });
    std::sort(rough, panels.end(), [](const Panel& a, const Panel& b) { return a.from < b.from; });
    fresh.clear();
    for (auto panel = rough; panel != panels.end(); ++panel) {
      const double middle = 0.5 * (panel->from + panel->to);
      breaks.push_back(middle);
      fresh.push_back({panel->from, middle, {}});
      fresh.push_back({middle, panel->to, {}});
    }
    panels.erase(rough, panels.end());
  }
  return total;
}

}  // namespace allocast
