#ifndef ALLOCAST_SHIPPING_POLICY_WORTH_H_
#define ALLOCAST_SHIPPING_POLICY_WORTH_H_

#include <cstddef>
#include <vector>

#include "outlook/trajectories.h"
#include "shipping/logistics.h"
#include "shipping/state.h"
#include "shipping/worth_curve.h"

namespace allocast {

// The periods that trajectories must cover, from the present one.
std::size_t periods_weighed(const Logistics& logistics);

// What units sent now are worth at each place, over keeping them in the store.
//
// A unit gains what it serves before another could arrive, less its holding cost. After that it is
// worth what it saves the store, which on each trajectory is found in hindsight: nothing if supply
// lasts, and a patient if it runs out and the unit is used by then. So units go out early where
// they will be used in the end, and wait where they might be stranded.
std::vector<WorthCurve> weigh_units(const Logistics& logistics, const State& state,
                                    const Trajectories& trajectories, const Workers& workers);

}  // namespace allocast

#endif
