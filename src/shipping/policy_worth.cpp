#include "shipping/policy_worth.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "shipping/policy_layers.h"
#include "shipping/projection.h"

namespace allocast {
namespace {

constexpr std::size_t kPeriodsAfterArrival = 12;

// Later shipments are not made in hindsight, so they miss some of what a unit already in place
// would serve: a little always, and more of a unit's repeated uses.
constexpr double kMissed = 0.003;
constexpr double kMissedOfReuse = 0.2;

// What moving a unit later is taken to lose, beyond the cost of its transfer.
constexpr double kLostInTransfer = 0.05;

// A unit that gains less stays in the store, however much that holds.
constexpr double kLeastWorth = 0.001;

constexpr std::size_t kPlacesPerTask = 16;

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
float cost_of_moving(const Logistics& logistics) {
  double cost = logistics.transfer_cost;
  if (!logistics.routes.empty()) {
    // A place with no way out keeps its units, which costs at most all that they could serve.
    constexpr double kStranded = kPeriodsAfterArrival;
    std::vector<double> cheapest(logistics.n_places(), kStranded);
    for (const Route& route : logistics.routes)
      cheapest[route.from] = std::min(cheapest[route.from], route.cost);
    cost = 0;
    for (const double own : cheapest) cost += own / static_cast<double>(cheapest.size());
  }
  return static_cast<float>(std::min(cost + kLostInTransfer, 1e6));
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
    worth = std::min(worth, layer.sure + later - in_store - kLeastWorth);
    curve.amounts.push_back((layer.from + layer.to) / 2);
    curve.worths.push_back(worth);
  }
  const double first = curve.worths.front();
  curve.amounts.insert(curve.amounts.begin(), layers.front().from);
  curve.worths.insert(curve.worths.begin(), first);
}

}  // namespace

std::size_t periods_weighed(const Logistics& logistics) {
  return longest_reach(logistics, 1 + kPeriodsAfterArrival);
}

std::vector<WorthCurve> weigh_units(const Logistics& logistics, const State& state,
                                    const Trajectories& trajectories, const Workers& workers) {
  const std::size_t n_places = logistics.n_places();
  const WorthScale scale(logistics, 1 + kPeriodsAfterArrival);
  const auto for_each_place = [&](const auto& task) {
    workers.run((n_places + kPlacesPerTask - 1) / kPlacesPerTask,
                [&](const std::size_t block, Heartbeat& heartbeat) {
                  const std::size_t end = std::min(n_places, (block + 1) * kPlacesPerTask);
                  for (std::size_t place = block * kPlacesPerTask; place < end; ++place)
                    task(place);
                  heartbeat.beat(kPlacesPerTask * kTrajectories * trajectories.n_periods());
                });
  };

  Places places(n_places);
  std::vector<WorthCurve> curves(n_places);
  for_each_place([&](const std::size_t place) {
    Paths need;
    Paths lack;
    trajectories.draw(place, need);
    const Reach reach(logistics, place, state.period, scale.discount);
    const std::size_t arrival = reach.arrival;
    need.resize(reach.n_periods());
    project_lack(logistics, state, place, arrival, need, lack);
    const bool can_give = logistics.allows_transfers() && !logistics.is_closed(place, state.period);
    const double lowest = can_give ? -state.stock[place] : 0;
    places[place] = follow_layers(logistics, scale, place, reach, lack, lowest);
    for (std::size_t k = arrival; k < reach.next && k - arrival < logistics.stay; ++k)
      curves[place].expected_need += mean_of(need[k]);
    curves[place].expected_stock = expected_stock(need[arrival], lack[arrival]);
  });

  // A unit that is kept can be sent a period later.
  const std::size_t kept = scale.grade(scale.most[1]);
  Prices prices = hindsight_prices(logistics, state, scale, places, false);
  if (logistics.allows_transfers()) {
    hold_near(hindsight_prices(logistics, state, scale, places, true), kept,
              cost_of_moving(logistics), prices);
  }
  Lanes in_store;
  for (std::size_t s = 0; s < kTrajectories; ++s) in_store[s] = prices[s][kept];
  const double missed = kMissed + kMissedOfReuse * scale.reuse;
  for_each_place([&](const std::size_t place) {
    trace_curve(places[place], prices, missed, mean_of(in_store), curves[place]);
  });
  return curves;
}

}  // namespace allocast
