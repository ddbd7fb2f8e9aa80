#include "shipping/logistics.h"

#include <algorithm>
#include <tuple>

namespace allocast {

double Logistics::cost_of_transfer(const std::size_t from, const std::size_t to) const {
  if (from == to) return kForbidden;
  if (routes.empty()) return transfer_cost;
  const auto route = std::partition_point(routes.begin(), routes.end(), [&](const Route& other) {
    return std::tie(other.from, other.to) < std::tie(from, to);
  });
  if (route == routes.end() || route->from != from || route->to != to) return kForbidden;
  return route->cost;
}

}  // namespace allocast
