#include "shipping/logistics.h"

#include <algorithm>
#include <tuple>

namespace allocast {

std::size_t Logistics::longest_lead_time() const {
  return lead_times.empty() ? 0 : *std::max_element(lead_times.begin(), lead_times.end());
}

bool Logistics::is_closed(const std::size_t place, const std::size_t period) const {
  auto closure =
      std::partition_point(closures.begin(), closures.end(),
                           [place](const Closure& other) { return other.place < place; });
  for (; closure != closures.end() && closure->place == place; ++closure) {
    if (closure->first <= period && period <= closure->last) return true;
  }
  return false;
}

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
