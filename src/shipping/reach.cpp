#include "shipping/reach.h"

#include <algorithm>
#include <cmath>

namespace allocast {
namespace {

// Of the periods after the present one. With fewer, the store's later supply would hardly be seen;
// and each costs as much time as any other.
constexpr long kFewestSendings = 3;
constexpr long kMostSendings = 28;

}  // namespace

Horizon::Horizon(const Logistics& logistics, const double days, const Tuning& tuning) {
  const long n_later =
      std::clamp(std::lround(tuning.horizon / days), kFewestSendings, kMostSendings);
  for (long k = 0; k <= n_later; ++k) {
    const double halvings = static_cast<double>(k) * days / tuning.discount_half_life;
    discount.push_back(static_cast<float>(std::exp2(-halvings)));
  }
  std::size_t closed = 0;
  for (const Closure& closure : logistics.closures)
    closed = std::max(closed, closure.last - closure.first + 1);
  longest_closure =
      std::min(closed, static_cast<std::size_t>(std::ceil(tuning.longest_closure / days)));
  n_periods = logistics.longest_lead_time() + n_sendings() + longest_closure;
}

Reach::Reach(const Logistics& logistics, const std::size_t place, const std::size_t period,
             const Horizon& horizon) {
  const std::size_t lead_time = logistics.lead_times[place];
  const std::size_t end = lead_time + horizon.n_sendings();
  const auto first_open = [&](std::size_t k) {
    while (k < end + horizon.longest_closure && logistics.is_closed(place, period + k)) ++k;
    return k;
  };
  sending.resize(first_open(end));
  discount.resize(sending.size());
  for (std::size_t k = lead_time; k < n_periods(); ++k) {
    const bool is_open = k < end && !logistics.is_closed(place, period + k);
    const std::size_t before = k - std::min<std::size_t>(k, 1);
    sending[k] = is_open ? k - lead_time : sending[before];
    discount[k] = is_open ? horizon.discount[sending[k]] : discount[before];
  }
  arrival = std::min(first_open(lead_time), n_periods() - 1);
  next = std::min(first_open(lead_time + 1), n_periods());
}

}  // namespace allocast
