#ifndef ALLOCAST_SHIPPING_POLICY_USED_UP_H_
#define ALLOCAST_SHIPPING_POLICY_USED_UP_H_

#include <vector>

#include "shipping/weighing.h"

namespace allocast {

// weigh_units(), for units that are used up where they are sent. Such a unit serves once, in the
// first period whose lack exceeds the units before it. So one pass over each lack weighs all of a
// place's units, where following them in layers takes a pass for each layer.
std::vector<WorthCurve> weigh_used_up(const Weighing& weighing);

}  // namespace allocast

#endif
