#ifndef ALLOCAST_SHIPPING_POLICY_WORTH_H_
#define ALLOCAST_SHIPPING_POLICY_WORTH_H_

#include <vector>

#include "shipping/weighing.h"

namespace allocast {

// What units sent now are worth at each place, over keeping them in the store.
//
// A unit gains what it serves before another could arrive, less its holding cost. After that it is
// worth what it saves the store, which on each trajectory is found in hindsight: nothing if supply
// lasts, and a patient if it runs out and the unit is used by then. So units go out early where
// they will be used in the end, and wait where they might be stranded.
std::vector<WorthCurve> weigh_units(const Weighing& weighing);

// The same, in the way that serves any logistics.
std::vector<WorthCurve> weigh_in_layers(const Weighing& weighing);

}  // namespace allocast

#endif
