#include <algorithm>
#include <cmath>
#include <vector>

#include "outlook/lanes_math.h"
#include "outlook/marginal.h"
#include "shipping/policy.h"
#include "shipping/projection.h"
#include "shipping/simulator.h"

namespace allocast {
namespace {

struct Shortage {
  double unmet = 0;
  double risk = 0;
};

// Single precision must not turn a need that is just met into a shortage.
constexpr double kRounding = 1e-6;

// The units at hand differ between trajectories, as the need before their arrival does. So the
// shortage is the distribution's own at their mean, plus the difference that their spread makes on
// the trajectories. With units that are certain, it is exact.
Shortage shortage_of(const Distribution& forecast, const Lanes& need, const Lanes& lack,
                     const double units) {
  Shortage shortage{forecast.survival_integral(units, kInfinity),
                    forecast.survival(units * (1 + kRounding))};
  const LaneArray at_mean = view(need) - static_cast<float>(units);
  const LaneArray slack =
      static_cast<float>(10 * kRounding) * view(need).max(static_cast<float>(units));
  // 1 where an amount is above the slack, and otherwise 0. Unlike a comparison, it is vectorised.
  const auto exceeds = [&](const auto& amount) {
    return ((amount - slack) * 1e20F).max(0.0F).min(1.0F);
  };
  const LaneArray differs = exceeds((view(lack) - at_mean).abs());
  const float unmet = (differs * (view(lack).max(0.0F) - at_mean.max(0.0F))).mean();
  const float risk = (differs * (exceeds(view(lack)) - exceeds(at_mean))).mean();
  shortage.unmet = std::max(0.0, shortage.unmet + unmet);
  shortage.risk = std::clamp(shortage.risk + risk, 0.0, 1.0);
  return shortage;
}

}  // namespace

std::vector<Prospect> ForecastPolicy::prospects(const State& state, const Orders& orders) {
  trajectories_.start_at(state.period);
  State after = state;
  dispatch(logistics_, orders, after);
  std::vector<Prospect> all(logistics_.n_places());
  Paths need;
  Paths lack;
  for (std::size_t place = 0; place < all.size(); ++place) {
    const std::size_t arrival = logistics_.lead_times[place];
    trajectories_.draw(place, arrival + 1, need);
    const QuantileDistribution forecast = as_distribution(trajectories_.marginal(place, arrival));
    const auto at = [&](const double level) {
      return std::max(0.0, forecast.quantile(Level::from_probability(level)).value);
    };
    project_lack(logistics_, state, place, arrival, need, lack);
    const double stock = expected_stock(need[arrival], lack[arrival]);
    const Shortage without = shortage_of(forecast, need[arrival], lack[arrival], stock);
    project_lack(logistics_, after, place, arrival, need, lack);
    const Shortage with = shortage_of(forecast, need[arrival], lack[arrival],
                                      expected_stock(need[arrival], lack[arrival]));
    all[place] = {forecast.survival_integral(0, kInfinity),
                  stock,
                  at(0.05),
                  at(0.5),
                  at(0.95),
                  with.unmet,
                  with.risk,
                  without.unmet,
                  without.risk};
  }
  return all;
}

}  // namespace allocast
