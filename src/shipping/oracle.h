#ifndef ALLOCAST_SHIPPING_ORACLE_H_
#define ALLOCAST_SHIPPING_ORACLE_H_

#include "shipping/simulator.h"

namespace allocast {

// The season of least cost, with all need known: a minimum-cost flow, played by the simulator.
// Among equal costs it prefers few transfers, early service and late shipments. If all amounts are
// whole, so are its orders; otherwise it ignores `whole_units`.
//
// A flow may keep a unit from a patient, which the simulator's places never do. That cannot pay if
// units are used up or cannot be transferred. Nor can it if no place closes and holding costs the
// same everywhere: the unit could serve now, skip its next patient, and make the same journey
// later. Otherwise it can, rarely. The ledger then has a place with both unmet need and units left
// over, and its cost is a lower bound.
Ledger play_oracle(const Logistics& logistics, const State& start, const Needs& needs,
                   Heartbeat& heartbeat);

}  // namespace allocast

#endif
