#include "shipping/reach.h"

#include <algorithm>

namespace allocast {
namespace {

// The periods of a closure that are provided for, at most. One with no end must not take the store.
constexpr std::size_t kLongestClosure = 53;

}  // namespace

Reach::Reach(const Logistics& logistics, const std::size_t place, const std::size_t period,
             const std::vector<float>& by_sending) {
  const std::size_t lead_time = logistics.lead_times[place];
  const std::size_t end = lead_time + by_sending.size();
  const std::size_t limit = longest_reach(logistics, by_sending.size());
  const auto first_open = [&](std::size_t k) {
    while (k < limit && logistics.is_closed(place, period + k)) ++k;
    return k;
  };
  discount.resize(std::min(first_open(end), end + kLongestClosure));
  for (std::size_t k = lead_time; k < n_periods(); ++k) {
    const bool is_open = k < end && !logistics.is_closed(place, period + k);
    discount[k] = is_open ? by_sending[k - lead_time] : discount[k - std::min<std::size_t>(k, 1)];
  }
  arrival = std::min(first_open(lead_time), n_periods() - 1);
  next = std::min(first_open(lead_time + 1), n_periods());
}

std::size_t longest_reach(const Logistics& logistics, const std::size_t n_sendings) {
  std::size_t closed = 0;
  for (const Closure& closure : logistics.closures)
    closed = std::max(closed, closure.last - closure.first + 1);
  return logistics.longest_lead_time() + n_sendings + std::min(closed, kLongestClosure);
}

}  // namespace allocast
