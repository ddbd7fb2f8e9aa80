#ifndef ALLOCAST_SHIPPING_POLICY_EQUIPMENT_H_
#define ALLOCAST_SHIPPING_POLICY_EQUIPMENT_H_

#include <cstddef>
#include <vector>

#include "shipping/weighing.h"

namespace allocast {

// A place's equipment: all that it holds or is due, and the most that any future needs at once.
struct Fleet {
  double held = 0;
  double needed = 0;
};

Fleet fleet_of(const State& state, std::size_t place, const Paths& lack);

// A stockpile's coming weeks can serve a surge that no future foresaw, but equipment has no such
// slack. This adds worth for that, at places that hold units for free.
void provide_for_surges(const Weighing& weighing, const std::vector<Fleet>& fleets,
                        std::vector<WorthCurve>& curves);

}  // namespace allocast

#endif
