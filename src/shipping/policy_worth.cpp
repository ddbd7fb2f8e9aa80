#include "shipping/policy_worth.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "shipping/policy_equipment.h"
#include "shipping/policy_layers.h"
#include "shipping/policy_used_up.h"

namespace allocast {
namespace {

using Places = std::vector<std::vector<Layer>>;

// For each trajectory and grade, what a unit of that grade saves the store.
using Prices = std::vector<std::array<float, WorthScale::kGrades>>;

// Supply goes to the highest grades that it arrives in time for. One more unit then serves the
// highest grade, up to its own, that was left short. With `pooled`, free units count as supply.
Prices hindsight_prices(const Logistics& logistics, const State& state, const WorthScale& scale,
                        const Places& places, const bool pooled) {
  Prices prices(kTrajectories);
  std::array<double, WorthScale::kGrades> supply{};
  supply.back() = state.store;
  for (std::size_t k = 1; k < scale.most.size(); ++k) {
    supply[scale.grade(scale.most[k])] += logistics.supply_in(state.period + k);
  }
  for (const std::vector<Layer>& layers : places) {
    for (const Layer& layer : layers) {
      if (layer.from < 0 && !pooled) continue;
      const auto units = static_cast<float>(layer.to - layer.from);
      if (layer.from < 0) supply.back() += units;
      for (std::size_t s = 0; s < kTrajectories; ++s) prices[s][layer.of_all[s]] += units;
    }
  }
  // Each grade's demand gives way to its price.
  for (auto& price : prices) {
    double left = 0;
    for (std::size_t grade = price.size(); grade-- > 0;) {
      left += supply[grade] - price[grade];
      price[grade] = left < 0 ? static_cast<float>(grade) * scale.per_grade : 0;
      left = std::max(left, 0.0);
    }
    for (std::size_t grade = 1; grade < price.size(); ++grade)
      price[grade] = std::max(price[grade], price[grade - 1]);
  }
  return prices;
}

// What it costs to undo a shipment by a later transfer.
float cost_of_moving(const Weighing& weighing) {
  const Logistics& logistics = weighing.logistics;
  double cost = logistics.transfer_cost;
  if (!logistics.routes.empty()) {
    // A place with no way out keeps its units, which costs at most all that they could serve.
    const auto stranded = static_cast<double>(weighing.horizon.n_sendings() - 1);
    std::vector<double> cheapest(logistics.n_places(), stranded);
    for (const Route& route : logistics.routes)
      cheapest[route.from] = std::min(cheapest[route.from], route.cost);
    cost = 0;
    for (const double own : cheapest) cost += own / static_cast<double>(cheapest.size());
  }
  return static_cast<float>(std::min(cost + weighing.tuning.lost_in_transfer, 1e6));
}

// Where units can be moved, none is worth much more or less than it would be in a common pool.
void hold_near(const Prices& pooled, const std::size_t kept, const float reach, Prices& prices) {
  for (std::size_t s = 0; s < kTrajectories; ++s) {
    const float centre = pooled[s][kept];
    for (float& price : prices[s]) price = std::clamp(price, centre - reach, centre + reach);
  }
}

void trace_curve(const std::vector<Layer>& layers, const Prices& prices, const double missed,
                 const double in_store, WorthCurve& curve) {
  double worth = kInfinity;
  for (const Layer& layer : layers) {
    Lanes saved;
    for (std::size_t s = 0; s < kTrajectories; ++s) saved[s] = prices[s][layer.of_later[s]];
    const double later = (1 - missed) * mean_of(saved) + missed * layer.later;
    worth = std::min(worth, layer.sure + later - in_store);
    curve.amounts.push_back((layer.from + layer.to) / 2);
    curve.worths.push_back(worth);
  }
  const double first = curve.worths.front();
  curve.amounts.insert(curve.amounts.begin(), layers.front().from);
  curve.worths.insert(curve.worths.begin(), first);
}

}  // namespace

std::vector<WorthCurve> weigh_units(const Weighing& weighing) {
  const Logistics& logistics = weighing.logistics;
  if (!logistics.reusable() && !logistics.allows_transfers()) return weigh_used_up(weighing);
  return weigh_in_layers(weighing);
}

std::vector<WorthCurve> weigh_in_layers(const Weighing& weighing) {
  const Logistics& logistics = weighing.logistics;
  const State& state = weighing.state;
  const Tuning& tuning = weighing.tuning;
  const WorthScale scale(logistics, weighing.horizon, tuning);
  Places places(logistics.n_places());
  std::vector<Fleet> fleets(logistics.n_places());
  std::vector<WorthCurve> curves(logistics.n_places());
  weighing.for_places([&](const std::size_t first, const std::size_t end) {
    Paths need;
    Paths lack;
    for (std::size_t i = first; i < end; ++i) {
      const Reach reach = weighing.project(i, need, lack, curves[i]);
      fleets[i] = fleet_of(state, i, lack);
      const bool can_give = logistics.allows_transfers() && !logistics.is_closed(i, state.period);
      places[i] = follow_layers(weighing, scale, i, reach, lack, can_give ? -state.stock[i] : 0);
    }
  });

  // A unit that is kept can be sent a period later.
  const std::size_t kept = scale.grade(scale.most[1]);
  Prices prices = hindsight_prices(logistics, state, scale, places, false);
  if (logistics.allows_transfers()) {
    hold_near(hindsight_prices(logistics, state, scale, places, true), kept,
              cost_of_moving(weighing), prices);
  }
  Lanes in_store;
  for (std::size_t s = 0; s < kTrajectories; ++s) in_store[s] = prices[s][kept];
  const double missed = tuning.missed + tuning.missed_of_reuse * scale.reuse;
  const double hurdle = mean_of(in_store) + tuning.least_worth;
  weighing.for_places([&](const std::size_t first, const std::size_t end) {
    for (std::size_t i = first; i < end; ++i)
      trace_curve(places[i], prices, missed, hurdle, curves[i]);
  });
  if (logistics.reusable()) provide_for_surges(weighing, fleets, curves);
  return curves;
}

}  // namespace allocast
