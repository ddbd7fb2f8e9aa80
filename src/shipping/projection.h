#ifndef ALLOCAST_SHIPPING_PROJECTION_H_
#define ALLOCAST_SHIPPING_PROJECTION_H_

#include <cstddef>

#include "outlook/trajectories.h"
#include "shipping/logistics.h"
#include "shipping/state.h"

namespace allocast {

// What a place would lack in each period of each trajectory if it were sent nothing more; below 0,
// what it would have to spare. Need before the period of `arrival` is served as far as it can be.
// From then on, the lack is what must have arrived for all need up to that period to be served.
void project_lack(const Logistics& logistics, const State& state, std::size_t place,
                  std::size_t arrival, const Paths& need, Paths& lack);

// The mean of the units at hand in a period up to that of arrival, before any need is served.
double expected_stock(const Lanes& need, const Lanes& lack);

}  // namespace allocast

#endif
