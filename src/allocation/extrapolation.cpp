#include "allocation/extrapolation.h"

#include <algorithm>
#include <cmath>

namespace allocast {
namespace {

constexpr double kRounding = 1e-9;

Range stated_amounts(const DistributionPointer& forecast) {
  const Range levels = forecast->stated_levels();
  if (std::isinf(levels.low)) return levels;
  return {forecast->quantile(Level::from_probability(levels.low)).value,
          forecast->quantile(Level::from_probability(levels.high)).value};
}

}  // namespace

Extrapolation::Extrapolation(const Terms& terms, const Forecasts& forecasts)
    : terms_(terms), forecasts_(forecasts) {
  for (const DistributionPointer& forecast : forecasts) {
    const Range stated = forecast->stated_levels();
    shared_ = {std::max(shared_.low, stated.low), std::min(shared_.high, stated.high)};
  }
}

bool Extrapolation::affects(const Solution& solution) const {
  if (const double level = solution.level; !std::isnan(level) && !solution.held) {
    if (level <= 0 || level >= 1) return std::isfinite(shared_.low);
    return level < shared_.low - kRounding || level > shared_.high + kRounding;
  }
  if (amounts_.empty()) {
    amounts_.resize(forecasts_.size());
    std::transform(forecasts_.begin(), forecasts_.end(), amounts_.begin(), stated_amounts);
  }
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const double amount = solution.plan[i];
    if (amount <= terms_.lower[i] || amount >= terms_.upper[i]) continue;
    const double holding = terms_.stock[i] + amount;
    if (holding * (1 + kRounding) < amounts_[i].low || holding * (1 - kRounding) > amounts_[i].high)
      return true;
  }
  return false;
}

}  // namespace allocast
