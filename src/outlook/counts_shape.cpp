#include "outlook/counts_shape.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "distribution/level.h"

namespace allocast {
namespace {

using Grid = std::array<float, Marginal::kSize>;

// How much longer than a normal's each tail is, as z * (1 + stretch * z^2). A place's spread is
// only estimated; and a clinic that was shut for some weeks uses far less than usual.
constexpr float kUpperStretch = 0.015F;
constexpr float kLowerStretch = 0.09F;

// Up to this many units, steps of one unit matter.
constexpr float kFewUnits = 20;

// Below this mean, need is often none.
constexpr float kRare = 1.5F;

// A need whose mean is 1.
struct Shape {
  float deviation;  // The mean distance of its root from the mean root, as a share of that.
  float root;       // The mean root.
  float variance;
  Grid quantiles;
};

// The root of need is nearly normal, with longer tails. Where that normal is below 0, need is 0,
// as a clinic's often is. Shapes run from a certain need to one that is nearly always 0.
std::vector<Shape> make_shapes() {
  Grid mass{};
  for (std::size_t i = 0; i < mass.size(); ++i) {
    const double half = 0.5 / Marginal::kPerProbit;
    const double z = Marginal::probit(i);
    mass[i] = static_cast<float>((i == 0 ? 1 : normal_survival(z - half)) -
                                 (i + 1 == mass.size() ? 0 : normal_survival(z + half)));
  }
  const auto mean_over = [&](const Grid& values, const auto& function) {
    float sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) sum += mass[i] * function(values[i]);
    return sum;
  };
  std::vector<Shape> shapes;
  // Past the last angle, need would be 0 at every level.
  for (int degrees = 0; degrees < 158; ++degrees) {
    const float angle = static_cast<float>(degrees) / 57.3F;
    Grid need{};
    for (std::size_t i = 0; i < need.size(); ++i) {
      const float z = Marginal::probit(i);
      need[i] = std::max(
          0.0F, std::cos(angle) +
                    std::sin(angle) * z * (1 + (z > 0 ? kUpperStretch : kLowerStretch) * z * z));
    }
    const float root = mean_over(need, [](const float x) { return x; });
    const float distance = mean_over(need, [root](const float x) { return std::abs(x - root); });
    const float mean = mean_over(need, [](const float x) { return x * x; });
    for (float& x : need) x *= x / mean;
    const float variance = mean_over(need, [](const float x) { return (x - 1) * (x - 1); });
    shapes.push_back({distance / root, root / std::sqrt(mean), variance, need});
  }
  return shapes;
}

// A point between two neighbouring shapes.
struct Between {
  explicit Between(const float deviation) {
    static const std::vector<Shape> kShapes = make_shapes();
    wide = &*std::partition_point(kShapes.begin() + 1, kShapes.end() - 1,
                                  [=](const Shape& shape) { return shape.deviation < deviation; });
    narrow = wide - 1;
    along = std::min((deviation - narrow->deviation) / (wide->deviation - narrow->deviation), 1.0F);
  }

  float operator()(const float Shape::*field) const {
    return narrow->*field + along * (wide->*field - narrow->*field);
  }

  const Shape* narrow;
  const Shape* wide;
  float along;
};

Marginal negative_binomial(const double mean, const double variance) {
  static const Grid kLevels = [] {
    Grid levels{};
    for (std::size_t i = 0; i < levels.size(); ++i)
      levels[i] = static_cast<float>(normal_survival(-Marginal::probit(i)));
    return levels;
  }();
  const double failure = std::max(1 - mean / variance, 1e-6);
  const double size = mean * (1 - failure) / failure;
  double mass = std::pow(1 - failure, size);
  double below = mass;
  double count = 0;
  Marginal marginal;
  for (std::size_t i = 0; i < Marginal::kSize; ++i) {
    while (below < kLevels[i]) {
      mass *= failure * (size + count) / (count + 1);
      below += mass;
      ++count;
    }
    marginal.quantiles[i] = static_cast<float>(count);
  }
  return marginal;
}

}  // namespace

float mean_with_root(const float root, const float deviation) {
  const float scale = root / Between(deviation)(&Shape::root);
  return scale * scale;
}

Marginal shaped_need(const float mean, const float deviation, const bool is_whole,
                     const float most_variance) {
  Marginal marginal;
  if (mean <= 0) return marginal;
  const Between shape(deviation);
  const float of_wide = mean * shape.along;
  for (std::size_t i = 0; i < Marginal::kSize; ++i) {
    marginal.quantiles[i] =
        (mean - of_wide) * shape.narrow->quantiles[i] + of_wide * shape.wide->quantiles[i];
  }
  const float variance = mean * mean * shape(&Shape::variance);
  // Use that is steadier than a Poisson's, such as one pack a month, keeps its shape.
  const bool is_steady = mean > 0.5F && variance < mean / 2;
  if (!is_whole || is_steady || marginal.quantiles.back() > kFewUnits) return marginal;
  return negative_binomial(
      mean, mean < kRare ? std::clamp(most_variance, mean, std::max(mean, variance)) : variance);
}

}  // namespace allocast
