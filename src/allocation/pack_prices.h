#ifndef ALLOCAST_ALLOCATION_PACK_PRICES_H_
#define ALLOCAST_ALLOCATION_PACK_PRICES_H_

#include <vector>

#include "allocation/pack_lines.h"

namespace allocast {

// The linear relaxation: the best plan if part of a pack gained its share of the whole pack's gain.
struct PackPrices {
  std::vector<double> counts;   // Per line; few are fractions.
  std::vector<double> of_node;  // The worth of a unit of budget within each node.
};

// As in solve_problem(), a group's plans at its floor and its cap become limits on its lines.
PackPrices price_packs(PackLines& order);

}  // namespace allocast

#endif
