#include "shipping/policy_orders.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

namespace allocast {
namespace {

// Less than this is what rounding has left of nothing.
constexpr double kTrace = 1e-9;

using Curves = std::vector<WorthCurve>;

// Each place's bid for units beyond those that it has `gained`. One out of reach bids for none.
std::vector<Bid> bids_to_receive(const Logistics& logistics, const State& state,
                                 const Curves& curves, const std::vector<double>& gained) {
  std::vector<Bid> bids(curves.size());
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const double most = logistics.can_reach(i, state.period) ? curves[i].amounts.back() : gained[i];
    bids[i] = {&curves[i], gained[i], std::max(gained[i], most), 0};
  }
  return bids;
}

// The places with an amount above 0, the largest first.
std::vector<std::size_t> largest_first(const std::vector<double>& amounts) {
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < amounts.size(); ++i) {
    if (amounts[i] > 0) places.push_back(i);
  }
  std::stable_sort(places.begin(), places.end(),
                   [&](const auto a, const auto b) { return amounts[a] > amounts[b]; });
  return places;
}

// With one cost for all pairs, every free unit is on offer, and its place bids to keep it.
Orders transfers_anywhere(const Logistics& logistics, const State& state, const Curves& curves,
                          const double least_gain, Heartbeat& heartbeat) {
  const std::size_t n = curves.size();
  std::vector<Bid> bids = bids_to_receive(logistics, state, curves, std::vector<double>(n));
  std::vector<double> movable = state.stock;
  for (std::size_t i = 0; i < n; ++i) {
    if (logistics.is_closed(i, state.period)) movable[i] = 0;
    bids.push_back({&curves[i], -movable[i], 0, logistics.transfer_cost + least_gain});
  }
  const double free = std::accumulate(movable.begin(), movable.end(), 0.0);
  std::vector<double> won = settle_bids(bids, state.store + free, false, heartbeat);
  // Nothing returns to the store, so units that nobody wants go where they lose least.
  if (std::accumulate(won.begin(), won.end(), 0.0) < free)
    won = settle_bids(bids, free, true, heartbeat);

  std::vector<double> spare(n);
  for (std::size_t i = 0; i < n; ++i) {
    spare[i] = movable[i] - won[n + i];
    if (spare[i] < 1e-9 * movable[i] || won[i] > 0) spare[i] = 0;
    if (!logistics.whole_units) continue;
    spare[i] = std::min(std::round(spare[i]), std::floor(movable[i]));
    won[i] = std::round(won[i]);
  }
  won.resize(n);
  Orders orders;
  const std::vector<std::size_t> takers = largest_first(won);
  auto taker = takers.begin();
  for (const std::size_t giver : largest_first(spare)) {
    while (spare[giver] > 0 && taker != takers.end()) {
      const double units = std::min(spare[giver], won[*taker]);
      orders.push_back({giver, *taker, units});
      spare[giver] -= units;
      won[*taker] -= units;
      if (won[*taker] <= 0) ++taker;
    }
  }
  return orders;
}

// With a table of routes, each in turn carries what is best while the others stand, and the store
// then shares its units again. A place either gives or takes: doing both would leave it short while
// units are on the road, which its curve does not show.
Orders transfers_by_route(const Logistics& logistics, const State& state, const Curves& curves,
                          const double least_gain, Heartbeat& heartbeat) {
  constexpr int kSweeps = 8;
  std::vector<Route> routes;
  for (const Route& route : logistics.routes) {
    if (!logistics.is_closed(route.from, state.period) &&
        logistics.can_reach(route.to, state.period))
      routes.push_back(route);
  }
  std::stable_sort(routes.begin(), routes.end(),
                   [](const Route& a, const Route& b) { return a.cost < b.cost; });
  std::vector<double> carried(routes.size());
  std::vector<double> gained(curves.size());
  for (int sweep = 1; sweep <= kSweeps; ++sweep) {
    const std::vector<double> sent = settle_bids(bids_to_receive(logistics, state, curves, gained),
                                                 state.store, false, heartbeat);
    // The first sweeps make only the most valuable transfers, lest the order of routes decide.
    const double gain_asked = least_gain + (sweep < kSweeps - 1 ? std::ldexp(1.0, -sweep) : 0);
    for (std::size_t r = 0; r < routes.size(); ++r) {
      const auto [from, to, cost] = routes[r];
      const double giver_has = gained[from] + carried[r];
      const double taker_has = gained[to] + sent[to] - carried[r];
      if (gained[from] > kTrace || sent[from] > kTrace || gained[to] < -kTrace) continue;
      const double on_offer = std::max(0.0, state.stock[from] + giver_has);
      const double hurdle = cost + gain_asked;
      double units = 0;
      if (on_offer > 0 && curves[to].at(taker_has) > curves[from].at(giver_has) + hurdle) {
        units = settle_bids({{&curves[to], taker_has, taker_has + on_offer, 0},
                             {&curves[from], giver_has - on_offer, giver_has, hurdle}},
                            on_offer, true, heartbeat)[0];
      }
      units = logistics.whole_units ? std::min(std::round(units), std::floor(on_offer + kTrace))
                                    : std::min(units, on_offer);
      const double change = units - std::exchange(carried[r], units);
      gained[from] -= change;
      gained[to] += change;
      heartbeat.beat(16);
    }
  }
  Orders orders;
  for (std::size_t r = 0; r < routes.size(); ++r) {
    if (carried[r] > kTrace) orders.push_back({routes[r].from, routes[r].to, carried[r]});
  }
  return orders;
}

// Far below need every unit is used wherever it goes, so guessed tails would decide who gets it.
// This moves `sent` towards equal shares of expected need, as far as the tolerance pays for.
void even_out(const std::vector<Bid>& bids, const double store, const double tolerance,
              Heartbeat& heartbeat, std::vector<double>& sent) {
  if (tolerance <= 0 || std::accumulate(sent.begin(), sent.end(), 0.0) < store * (1 - 1e-9)) return;
  const std::size_t n = bids.size();
  Curves unfilled(n);  // The share of its expected need that a place has yet to get.
  std::vector<Bid> for_shares(n);
  double lacking = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const WorthCurve& curve = *bids[i].curve;
    const double has = curve.expected_stock + bids[i].from;
    unfilled[i] = {{0, std::max(curve.expected_need, 1e-9)}, {1, 0}};
    for_shares[i] = {&unfilled[i], has,
                     std::clamp(curve.expected_need, has, has + (bids[i].to - bids[i].from)), 0};
    lacking += for_shares[i].to - has;
  }
  if (lacking <= store) return;
  const std::vector<double> even = settle_bids(for_shares, store, true, heartbeat);
  const auto loss_at = [&](const double along) {
    double loss = 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double best = bids[i].from + sent[i];
      const double moved = best + along * (even[i] - sent[i]);
      if (moved == best) continue;
      loss += (best - moved) * bids[i].curve->mean(std::min(best, moved), std::max(best, moved));
    }
    return loss;
  };
  double along = 1;
  while (along > 0 && loss_at(along) > tolerance * store) along -= 1.0 / 16;
  for (std::size_t i = 0; i < n; ++i) sent[i] += along * (even[i] - sent[i]);
}

// Rounds down to packs, then adds the packs that gain most for each unit, while any fits and gains.
void round_to_packs(const std::vector<Bid>& bids, const std::vector<double>& packs, double store,
                    std::vector<double>& sent) {
  std::priority_queue<std::pair<double, std::size_t>> offers;
  const auto offer = [&](const std::size_t i) {
    const double has = bids[i].from + sent[i];
    // A single unit's worth is a point of the curve, which a mean would blur with its neighbours'.
    const double gain =
        packs[i] == 1 ? bids[i].curve->at(has + 0.5) : bids[i].curve->mean(has, has + packs[i]);
    if (gain > 0 && has < bids[i].to) offers.emplace(gain, i);
  };
  for (std::size_t i = 0; i < sent.size(); ++i) {
    if (packs[i] > 0) {
      sent[i] = packs[i] * std::floor(sent[i] / packs[i]);
      offer(i);
    }
    store -= sent[i];
  }
  while (!offers.empty()) {
    const std::size_t i = offers.top().second;
    offers.pop();
    if (packs[i] > store) continue;
    sent[i] += packs[i];
    store -= packs[i];
    offer(i);
  }
}

// Cuts the transfers to the room that the limits leave.
void limit_transfers(const ShipLimits& limits, Orders& transfers) {
  std::vector<double> taken = limits.lower;
  for (Shipment& transfer : transfers) {
    transfer.units =
        std::clamp(limits.upper[transfer.to] - taken[transfer.to], 0.0, transfer.units);
    taken[transfer.to] += transfer.units;
  }
}

// Each place then bids for what lies between its limits.
void limit_bids(const ShipLimits& limits, const std::vector<double>& packs,
                std::vector<Bid>& bids) {
  for (std::size_t i = 0; i < bids.size(); ++i) {
    double room = limits.upper[i] - std::max(bids[i].from, 0.0);
    if (packs[i] > 0) room = packs[i] * std::floor(room / packs[i]);
    const double most = std::min(bids[i].to, bids[i].from + room);
    bids[i].from += limits.lower[i];
    bids[i].to = std::max(bids[i].from, most);
  }
}

}  // namespace

Orders best_orders(const Logistics& logistics, const State& state, const Curves& curves,
                   const std::vector<double>& packs, const ShipLimits& limits,
                   const double tolerance, const double least_gain, Heartbeat& heartbeat) {
  const bool is_limited = !limits.lower.empty();
  Orders transfers;
  if (logistics.allows_transfers()) {
    transfers = logistics.routes.empty()
                    ? transfers_anywhere(logistics, state, curves, least_gain, heartbeat)
                    : transfers_by_route(logistics, state, curves, least_gain, heartbeat);
  }
  if (is_limited) limit_transfers(limits, transfers);
  std::vector<double> gained(curves.size());
  for (const Shipment& transfer : transfers) {
    gained[transfer.from] -= transfer.units;
    gained[transfer.to] += transfer.units;
  }
  std::vector<Bid> bids = bids_to_receive(logistics, state, curves, gained);
  if (is_limited) limit_bids(limits, packs, bids);
  const double spare =
      std::max(0.0, state.store - std::accumulate(limits.lower.begin(), limits.lower.end(), 0.0));
  std::vector<double> sent = settle_bids(bids, spare, false, heartbeat);
  even_out(bids, spare, tolerance, heartbeat, sent);
  round_to_packs(bids, packs, spare, sent);
  for (std::size_t i = 0; i < limits.lower.size(); ++i) sent[i] += limits.lower[i];

  Orders orders;
  double left = state.store;
  for (std::size_t i = 0; i < sent.size(); ++i) {
    // The solver's sum may pass the store by a rounding error.
    const double units = std::min(sent[i], left);
    if (units <= std::max(0.0, 1e-9 * bids[i].to)) continue;
    orders.push_back({Shipment::kStore, i, units});
    left -= units;
  }
  orders.insert(orders.end(), transfers.begin(), transfers.end());
  return orders;
}

}  // namespace allocast
