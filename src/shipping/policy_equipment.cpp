#include "shipping/policy_equipment.h"

#include <algorithm>

#include "outlook/lanes_math.h"

namespace allocast {
namespace {

bool has_model(const ComingNeed& coming) {
  for (std::size_t place = 0; place < coming.outlook().n_places; ++place) {
    if (coming.source(place).first < coming.source(place).end) return true;
  }
  return false;
}

// Counts alone cannot see an epidemic's peak coming, and would spend the fleet on the far tails of
// this week's hot spots. But the fleet was sized for a peak. So a unit gains by the chance that the
// place's share of that peak will reach it.
void favour_lasting_share(const Tuning& tuning, const double gain, const double share,
                          const double held, WorthCurve& curve) {
  const double end = (1 + tuning.peak_spread) * share - held;
  if (end > curve.amounts.back()) {
    curve.amounts.push_back(end);
    curve.worths.push_back(curve.worths.back());
  }
  for (std::size_t point = 0; point < curve.amounts.size(); ++point) {
    const double chance = (end - curve.amounts[point]) / (2 * tuning.peak_spread * share);
    curve.worths[point] += gain * std::clamp(chance, 0.0, 1.0);
  }
}

}  // namespace

Fleet fleet_of(const State& state, const std::size_t place, const Paths& lack) {
  Fleet fleet{state.stock[place]};
  for (const Calendar* const calendar : {&state.arriving, &state.in_use}) {
    for (const auto& due : calendar->periods()) fleet.held += due.second[place];
  }
  for (const Lanes& period : lack)
    fleet.needed = std::max(fleet.needed, fleet.held + view(period).maxCoeff());
  return fleet;
}

void provide_for_surges(const Weighing& weighing, const std::vector<Fleet>& fleets,
                        std::vector<WorthCurve>& curves) {
  const Tuning& tuning = weighing.tuning;
  const double store = weighing.state.store;
  Fleet all;
  for (const Fleet& fleet : fleets) all = {all.held + fleet.held, all.needed + fleet.needed};
  if (all.needed <= 0) return;
  const double plenty = tuning.surplus * all.needed;
  const LaterNeed* const later = weighing.trajectories.later();
  const bool is_blind = later != nullptr && !weighing.logistics.allows_transfers() &&
                        !has_model(weighing.trajectories.coming());
  for (std::size_t i = 0; i < fleets.size(); ++i) {
    if (weighing.logistics.holding_cost[i] > 0) continue;
    if (is_blind && later->share(i) > 0) {
      favour_lasting_share(tuning, later->epidemic() * tuning.unseen_peak,
                           later->share(i) * std::min(store + all.held, plenty), fleets[i].held,
                           curves[i]);
    }
    // A store that has plenty can spare a reserve, beyond what any future needs.
    const double reserve =
        std::min<double>(store / plenty, tuning.surplus) * fleets[i].needed - fleets[i].held;
    if (store > plenty && reserve > 0) curves[i].raise_to(tuning.least_worth, reserve);
  }
}

}  // namespace allocast
