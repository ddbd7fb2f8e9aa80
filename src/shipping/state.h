#ifndef ALLOCAST_SHIPPING_STATE_H_
#define ALLOCAST_SHIPPING_STATE_H_

#include <cstddef>
#include <limits>
#include <map>
#include <vector>

#include "numeric/workers.h"

namespace allocast {

// Units that each place is due in coming periods.
class Calendar {
 public:
  using Periods = std::map<std::size_t, std::vector<double>>;

  explicit Calendar(const std::size_t n_places = 0) : none_(n_places) {}

  // An amount for each place.
  const std::vector<double>& in(const std::size_t period) const {
    const auto found = periods_.find(period);
    return found == periods_.end() ? none_ : found->second;
  }
  std::vector<double>& open(const std::size_t period) {
    return periods_.try_emplace(period, none_).first->second;
  }
  void close(const std::size_t period) { periods_.erase(period); }
  const Periods& periods() const { return periods_; }

 private:
  std::vector<double> none_;
  Periods periods_;
};

// Where all units are. A policy sees it after the period's supply has reached the store and units
// whose stay has ended have joined the stock, but before the period's arrivals.
struct State {
  explicit State(const std::size_t n_places)
      : stock(n_places), arriving(n_places), in_use(n_places) {}

  std::size_t period = 0;
  double store = 0;
  std::vector<double> stock;  // Free units, the only ones that can be transferred.
  Calendar arriving;          // By the period of arrival, from `period` on.
  Calendar in_use;            // By the period in which they come free, after `period`.
};

struct Shipment {
  static constexpr std::size_t kStore = std::numeric_limits<std::size_t>::max();

  std::size_t from;
  std::size_t to;
  double units;
};

using Orders = std::vector<Shipment>;

// Decides a period's orders. It is asked once for each period, in order, so it may remember.
class Policy {
 public:
  virtual ~Policy() = default;
  virtual Orders decide(const State& state, Heartbeat& heartbeat) = 0;
};

}  // namespace allocast

#endif
