#include "outlook/point_forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace allocast {
namespace {

// With no counts to go by, a point is taken to be off by about this share.
constexpr float kFirstSpread = 0.15F;

// The first guess of a pull has a standard error of about a third.
constexpr double kFirstPrecision = 10;

// A pull moves in steps, so that few rounds need their points spread again.
constexpr double kPullSteps = 16;

Marginal spread_about(const float point) {
  Marginal marginal;
  for (std::size_t i = 0; i < Marginal::kSize; ++i) {
    marginal.quantiles[i] =
        point * std::exp(kFirstSpread * (Marginal::probit(i) - kFirstSpread / 2));
  }
  return marginal;
}

}  // namespace

PointForecast::PointForecast(const float point, const CountsForecast& counts,
                             const std::size_t place, const std::size_t step)
    : place_(place), step_(step), point_(point), usual_(point) {
  if (!counts.knows(place)) return;
  const Marginal marginal = counts.marginal(place, step);
  usual_ = counts.mean(place, step);
  // A sixth of the whole range is a deviation, and is not 0 for a rare need.
  const float deviation = (marginal.quantiles.back() - marginal.quantiles.front()) / 6;
  variance_ = deviation * deviation;
  // Where most periods have no need, no point can be far from the usual, nor rule a need out.
  const auto n_zero = std::count(marginal.quantiles.begin(), marginal.quantiles.end(), 0.0F);
  if (n_zero > 0) {
    const double last_zero = Marginal::probit(static_cast<std::size_t>(n_zero) - 1);
    first_pull_ = static_cast<float>(normal_survival(-last_zero) / 2);
  }
}

void PointForecast::teach(const double outcome, Pull& pull) const {
  // A point that is far from the counts must not outweigh all others.
  const double gap = static_cast<double>(usual_) - point_;
  const double variance = variance_ + gap * gap;
  if (!(variance > 0 && std::isfinite(variance))) return;
  pull.product += (outcome - point_) * gap / variance;
  pull.square += gap * gap / variance;
}

bool PointForecast::spread(const Pull& pull, const CountsForecast& counts, Marginal& marginal) {
  const double slope =
      (pull.product + kFirstPrecision * first_pull_) / (pull.square + kFirstPrecision);
  const auto share =
      static_cast<float>(std::round(std::clamp(slope, 0.0, 1.0) * kPullSteps) / kPullSteps);
  if (std::exchange(pull_, share) == share) return false;
  const float mean = point_ + share * (usual_ - point_);
  marginal = counts.knows(place_) ? counts.around(place_, step_, mean) : spread_about(mean);
  return true;
}

}  // namespace allocast
