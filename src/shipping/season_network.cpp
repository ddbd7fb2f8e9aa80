#include "shipping/season_network.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace allocast {
namespace {

using Amounts = std::vector<FlowNetwork::Amount>;

double sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// Pairs what places `sent` through the hubs with what they `received`; the store is the last
// sender. Both lie round a circle in the places' order, and the receivers are turned just so far
// that none overlaps itself.
void pair_off(Amounts sent, Amounts received, const double scale, Orders& orders) {
  FlowNetwork::Amount turn = 0;
  FlowNetwork::Amount ahead = 0;
  for (std::size_t place = 0; place < received.size(); ++place) {
    turn = std::max(turn, ahead + sent[place]);
    ahead += sent[place] - received[place];
  }
  std::size_t from = 0;
  for (; from < received.size() && sent[from] <= turn; ++from) turn -= sent[from];
  // The part of this sender that lies before the turn comes last.
  const std::size_t first = from;
  sent[first] -= turn;
  for (std::size_t to = 0; to < received.size(); ++to) {
    while (received[to] > 0) {
      while (sent[from] == 0) {
        from = (from + 1) % sent.size();
        if (from == first) sent[first] = turn;
      }
      const FlowNetwork::Amount amount = std::min(sent[from], received[to]);
      sent[from] -= amount;
      received[to] -= amount;
      orders.push_back({from == received.size() ? Shipment::kStore : from, to,
                        static_cast<double>(amount) / scale});
    }
  }
}

}  // namespace

SeasonNetwork::SeasonNetwork(const Logistics& logistics, const State& start, const Needs& needs)
    : logistics_(logistics), needs_(needs), delivers_(needs.n_periods), legs_(needs.n_periods) {
  choose_scales(start);
  network_.add_nodes(2 * needs.n_places * needs.n_periods);
  first_store_ = network_.add_nodes(2 * needs.n_periods);
  first_gate_ = network_.add_nodes(4 * side_ * needs.n_periods);
  add_supplies(start);
  for (std::size_t period = 0; period < needs.n_periods; ++period) {
    for (std::size_t place = 0; place < needs.n_places && !delivers_[period]; ++place)
      delivers_[period] = arrives(place, period);
    add_hub(period);
  }
  for (std::size_t place = 0; place < needs.n_places; ++place) add_place(place);
  for (std::size_t period = 0; side_ > 0 && period < needs.n_periods; ++period) {
    for (const bool by_column : {false, true}) add_grid(period, by_column);
  }
}

// Amounts are scaled by a power of 2, which keeps whole numbers whole, and costs by a power of 10,
// which keeps 3 * 0.1 equal to 0.3. The last digits of a cost break ties.
void SeasonNetwork::choose_scales(const State& start) {
  const std::size_t n_cells = needs_.n_places * needs_.n_periods;
  total_need_ = std::ceil(std::accumulate(needs_.values, needs_.values + n_cells, 0.0));
  double total_units = 1 + total_need_ + sum(start.stock);
  for (const Calendar* calendar : {&start.arriving, &start.in_use}) {
    for (const auto& [period, due] : calendar->periods()) total_units += sum(due);
  }
  amount_scale_ = std::ldexp(1.0, 59 - std::ilogb(total_units));

  const std::vector<double>& holding = logistics_.holding_cost;
  const double most_holding = *std::max_element(holding.begin(), holding.end());
  dearest_transfer_ = static_cast<double>(needs_.n_periods) * (1 + most_holding);
  double largest = std::max(1.0, most_holding);
  const auto count = [&](const double cost) {
    if (cost <= dearest_transfer_) largest = std::max(largest, cost);
  };
  count(logistics_.transfer_cost);
  for (const Route& route : logistics_.routes) count(route.cost);
  const double room = 1e18 / (largest * 12 * static_cast<double>(n_cells));
  cost_scale_ = std::pow(10.0, std::min(13.0, std::floor(std::log10(room))));

  // Where the road is cheaper than the shelf, one hub would let a place ship to itself. Elsewhere
  // no transfer pays that arrives after the season.
  if (allows_any_pair() && logistics_.transfer_cost <
                               most_holding * static_cast<double>(logistics_.longest_lead_time())) {
    side_ = static_cast<std::size_t>(std::ceil(std::sqrt(static_cast<double>(needs_.n_places))));
  }
}

void SeasonNetwork::add_supplies(const State& start) {
  // More than all need is of no use, which gives an endless store a size.
  double wanted = total_need_;
  for (std::size_t period = 0; period < needs_.n_periods; ++period) {
    const double given = logistics_.supply_in(period) + (period == 0 ? start.store : 0);
    const double useful = std::min(given, wanted);
    wanted -= useful;
    network_.add_supply(store(period), to_amount(useful));
    const std::vector<double>& arriving = start.arriving.in(period);
    const std::vector<double>& freed = start.in_use.in(period);
    for (std::size_t place = 0; place < needs_.n_places; ++place) {
      const double stock = period == 0 ? start.stock[place] : 0;
      network_.add_supply(free(place, period), to_amount(stock + freed[place]));
      network_.add_supply(ready(place, period), to_amount(arriving[place]));
    }
  }
}

// The hub's legs to the places are added with each place.
void SeasonNetwork::add_hub(const std::size_t period) {
  network_.add_arc(store(period), store(period + 1), 0);
  if (delivers_[period]) {
    add_leg(period, Shipment::kStore, kHub, store(period), hub(period), 0);
  } else {
    network_.add_arc(hub(period), FlowNetwork::kSink, 0);
  }
}

void SeasonNetwork::add_place(const std::size_t place) {
  const std::size_t stay = std::min(logistics_.stay, needs_.n_periods);
  for (std::size_t period = 0; period < needs_.n_periods; ++period) {
    const Index own = ready(place, period);
    network_.add_arc(free(place, period), own, 0);
    network_.add_arc(own, free(place, period + 1), to_cost(logistics_.holding_cost[place]) + 1);
    const Amount need = to_amount(needs_.in(period)[place]);
    if (need > 0) {
      const Cost cost = static_cast<Cost>(2 * period) - to_cost(1);
      services_.push_back({network_.add_arc(own, free(place, period + stay), cost, need),
                           period * needs_.n_places + place});
    }
    if (arrives(place, period))
      add_leg(period, kHub, place, hub(period), landing(place, period), 0);
    if (logistics_.is_closed(place, period)) continue;
    add_routes(place, period);
    if (allows_any_pair() && side_ == 0 && delivers_[period]) {
      add_leg(period, place, kHub, free(place, period), hub(period),
              to_transfer_cost(logistics_.transfer_cost));
    }
  }
}

void SeasonNetwork::add_routes(const std::size_t place, const std::size_t period) {
  const std::vector<Route>& routes = logistics_.routes;
  auto route = std::partition_point(routes.begin(), routes.end(),
                                    [place](const Route& other) { return other.from < place; });
  for (; route != routes.end() && route->from == place; ++route) {
    if (route->cost > dearest_transfer_ || route->to == place) continue;
    if (!logistics_.can_reach(route->to, period)) continue;
    add_leg(period, place, route->to, free(place, period), landing(route->to, period),
            to_transfer_cost(route->cost));
  }
}

// With the places on a square grid, a unit reaches any other place, and not its own, by leaving
// its row or by leaving its column. A gate that leads to no place gets no units, only the arc out
// that every node must have.
void SeasonNetwork::add_grid(const std::size_t period, const bool by_column) {
  // Rows are skewed, so that none is empty.
  const auto line_of = [&](const std::size_t place) {
    return (by_column ? place : place + place / side_) % side_;
  };
  const auto way_in = [&](const std::size_t line) { return gate(period, false, by_column, line); };
  const auto way_out = [&](const std::size_t line) { return gate(period, true, by_column, line); };
  std::vector<bool> is_open(side_);
  for (std::size_t place = 0; place < needs_.n_places; ++place) {
    if (!logistics_.can_reach(place, period)) continue;
    is_open[line_of(place)] = true;
    add_leg(period, kHub, place, way_out(line_of(place)), landing(place, period), 0);
  }
  std::vector<bool> leads_on(side_);
  for (std::size_t from = 0; from < side_; ++from) {
    for (std::size_t to = 0; to < side_; ++to) {
      if (to == from || !is_open[to]) continue;
      leads_on[from] = true;
      network_.add_arc(way_in(from), way_out(to), 0);
    }
    if (!leads_on[from]) network_.add_arc(way_in(from), FlowNetwork::kSink, 0);
    if (!is_open[from]) network_.add_arc(way_out(from), FlowNetwork::kSink, 0);
  }
  for (std::size_t place = 0; place < needs_.n_places; ++place) {
    if (!leads_on[line_of(place)] || logistics_.is_closed(place, period)) continue;
    add_leg(period, place, kHub, free(place, period), way_in(line_of(place)),
            to_transfer_cost(logistics_.transfer_cost));
  }
}

void SeasonNetwork::add_leg(const std::size_t period, const std::size_t from, const std::size_t to,
                            const Index tail, const Index head, const Cost cost) {
  legs_[period].push_back({network_.add_arc(tail, head, cost), from, to});
}

std::vector<double> SeasonNetwork::served() const {
  std::vector<double> served(needs_.n_places * needs_.n_periods);
  for (const auto [arc, cell] : services_) {
    const double need = needs_.values[cell];
    const Amount flow = network_.flow(arc);
    served[cell] = flow == to_amount(need) ? need : static_cast<double>(flow) / amount_scale_;
  }
  return served;
}

Orders SeasonNetwork::orders(const std::size_t period) const {
  Orders orders;
  Amounts sent(needs_.n_places + 1);
  Amounts received(needs_.n_places);
  for (const auto [arc, from, to] : legs_[period]) {
    const Amount flow = network_.flow(arc);
    if (from == kHub) {
      received[to] += flow;
    } else if (to == kHub) {
      sent[std::min(from, needs_.n_places)] += flow;
    } else if (flow > 0) {
      orders.push_back({from, to, static_cast<double>(flow) / amount_scale_});
    }
  }
  pair_off(std::move(sent), std::move(received), amount_scale_, orders);
  return orders;
}

SeasonNetwork::Index SeasonNetwork::free(const std::size_t place, const std::size_t period) const {
  if (period >= needs_.n_periods) return FlowNetwork::kSink;
  return static_cast<Index>(1 + 2 * (place * needs_.n_periods + period));
}

SeasonNetwork::Index SeasonNetwork::ready(const std::size_t place, const std::size_t period) const {
  return period < needs_.n_periods ? free(place, period) + 1 : FlowNetwork::kSink;
}

SeasonNetwork::Index SeasonNetwork::store(const std::size_t period) const {
  if (period >= needs_.n_periods) return FlowNetwork::kSink;
  return first_store_ + static_cast<Index>(2 * period);
}

SeasonNetwork::Index SeasonNetwork::hub(const std::size_t period) const {
  return store(period) + 1;
}

SeasonNetwork::Index SeasonNetwork::gate(const std::size_t period, const bool is_exit,
                                         const bool by_column, const std::size_t line) const {
  const std::size_t bank = 4 * period + (is_exit ? 2 : 0) + (by_column ? 1 : 0);
  return first_gate_ + static_cast<Index>(bank * side_ + line);
}

// Where what is sent to a place in `period` ends up.
SeasonNetwork::Index SeasonNetwork::landing(const std::size_t place,
                                            const std::size_t period) const {
  return ready(place, period + logistics_.lead_times[place]);
}

// Whether it can get there, and within the season.
bool SeasonNetwork::arrives(const std::size_t place, const std::size_t period) const {
  return landing(place, period) != FlowNetwork::kSink && logistics_.can_reach(place, period);
}

bool SeasonNetwork::allows_any_pair() const {
  return needs_.n_places > 1 && logistics_.transfer_cost <= dearest_transfer_;
}

SeasonNetwork::Amount SeasonNetwork::to_amount(const double units) const {
  return std::llround(units * amount_scale_);
}

SeasonNetwork::Cost SeasonNetwork::to_cost(const double cost) const {
  return std::llround(cost * cost_scale_);
}

SeasonNetwork::Cost SeasonNetwork::to_transfer_cost(const double cost) const {
  return to_cost(cost) + static_cast<Cost>(3 * needs_.n_periods);
}

}  // namespace allocast
