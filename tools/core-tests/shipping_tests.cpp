// The simulator, the oracle and the policy, on random systems.

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "expect.h"
#include "shipping/oracle.h"
#include "shipping/policy.h"

namespace allocast {
namespace {

double sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

double sum(const Calendar& calendar) {
  double total = 0;
  for (const auto& [period, due] : calendar.periods()) total += sum(due);
  return total;
}

class RandomSystem {
 public:
  explicit RandomSystem(const int seed)
      : random_(static_cast<unsigned>(seed)), n_places_(1 + below(6)), start(n_places_) {
    const std::size_t n_periods = 1 + below(8);
    unit = pick({1, 1, 0.37, 1e-7, 1e9});
    for (std::size_t period = 0; period < n_periods; ++period) {
      logistics.supply.push_back(period == 0 || below(2) == 0 ? amount(30) : 0);
      for (std::size_t place = 0; place < n_places_; ++place) need.push_back(amount(9));
      start.arriving.open(period + below(2))[below(n_places_)] += amount(4);
      start.in_use.open(period + below(2))[below(n_places_)] += amount(4);
    }
    add_roads(n_periods);
    logistics.stay = below(3) == 0 ? Logistics::kUsedUp : 1 + below(3);
    const bool same_holding = below(2) == 0;
    const double holding = pick({0, 0.05, 0.4, 3});
    for (std::size_t place = 0; place < n_places_; ++place) {
      start.stock[place] = amount(12);
      logistics.holding_cost.push_back(same_holding ? holding : pick({0, 0.1, 0.7}));
    }
    may_withhold = (!same_holding || !logistics.closures.empty()) && logistics.reusable();
    if (below(3) == 0) {
      add_routes();
    } else {
      logistics.transfer_cost = pick({0, 0.1, 0.6, 1e30, Logistics::kForbidden});
    }
  }

  Needs needs() const { return {need.data(), n_places_, need.size() / n_places_}; }

 private:
  std::size_t below(const std::size_t n) { return random_() % n; }
  double amount(const std::size_t n) { return unit * static_cast<double>(below(n)); }
  double pick(const std::vector<double>& values) { return values[below(values.size())]; }

  // A closure may cover the whole season, or outlast it by far.
  void add_roads(const std::size_t n_periods) {
    logistics.lead_times.assign(n_places_, below(4));
    const bool by_place = below(2) == 0;
    const bool closes = below(2) == 0;
    for (std::size_t place = 0; place < n_places_; ++place) {
      if (by_place) logistics.lead_times[place] = below(20) == 0 ? 30 : below(4);
      for (std::size_t first = below(n_periods + 1); closes && first < n_periods + 3;) {
        const std::size_t last = first + (below(10) == 0 ? 9000 : below(3));
        logistics.closures.push_back({place, first, last});
        first = last + 2 + below(6);
      }
    }
  }

  void add_routes() {
    for (std::size_t from = 0; from < n_places_; ++from) {
      for (std::size_t to = 0; to < n_places_; ++to) {
        if (from != to && below(2) == 0) logistics.routes.push_back({from, to, pick({0, 0.2, 2})});
      }
    }
  }

  std::mt19937 random_;
  std::size_t n_places_;

 public:
  Logistics logistics;
  State start;
  std::vector<double> need;
  double unit = 1;
  bool may_withhold = false;
};

// Sends random shares of what there is, and counts the units in each state that it sees.
class RandomPolicy final : public Policy {
 public:
  RandomPolicy(const Logistics& logistics, const int seed)
      : logistics_(logistics), random_(static_cast<unsigned>(seed)) {}

  Orders decide(const State& state, Heartbeat& /*heartbeat*/) override {
    units_seen.push_back(state.store + sum(state.stock) + sum(state.arriving) + sum(state.in_use));
    const std::size_t n = state.stock.size();
    const auto share = [this] { return static_cast<double>(random_() % 3) / 2; };
    Orders orders;
    if (const std::size_t to = random_() % n; logistics_.can_reach(to, state.period)) {
      orders.push_back({Shipment::kStore, to, state.store * share()});
    }
    for (std::size_t from = 0; from < n; ++from) {
      const std::size_t to = random_() % n;
      if (logistics_.is_closed(from, state.period) || !logistics_.can_reach(to, state.period))
        continue;
      if (logistics_.cost_of_transfer(from, to) < Logistics::kForbidden) {
        orders.push_back({from, to, state.stock[from] * share()});
      }
    }
    return orders;
  }

  std::vector<double> units_seen;

 private:
  const Logistics& logistics_;
  std::mt19937 random_;
};

class RecordedPolicy final : public Policy {
 public:
  explicit RecordedPolicy(const Ledger& ledger) : ledger_(ledger) {}
  Orders decide(const State& state, Heartbeat& /*heartbeat*/) override {
    return ledger_.orders[state.period];
  }

 private:
  const Ledger& ledger_;
};

void expect_conserved(const RandomSystem& system, const Ledger& ledger,
                      const std::vector<double>& seen, const std::string& name) {
  const Needs needs = system.needs();
  double units = sum(system.start.stock) + sum(system.start.arriving) + sum(system.start.in_use);
  for (std::size_t period = 0; period < needs.n_periods; ++period) {
    units += system.logistics.supply[period];
    expect(std::abs(seen[period] - units) <= 1e-9 * system.unit, name + " conserves units");
    for (std::size_t place = 0; place < needs.n_places && !system.logistics.reusable(); ++place) {
      units -= needs.in(period)[place] - ledger.unmet[period * needs.n_places + place];
    }
  }
}

// Models are played on threads, and each starts runs of its own.
void test_nested_runs_stop() {
  std::atomic<bool> started{false};
  std::atomic<bool> went_on{false};
  try {
    Workers{2}.run(2, [&](const std::size_t model, Heartbeat& outer) {
      if (model == 1) {
        while (!started) std::this_thread::yield();
        throw std::runtime_error("stop");
      }
      started = true;
      const Workers inner{1, [&outer] { outer.beat(std::size_t{1} << 20U); }};
      inner.run(1, [](std::size_t /*task*/, Heartbeat& heartbeat) {
        while (true) heartbeat.beat(1);
      });
      went_on = true;
    });
  } catch (const std::runtime_error&) {
    expect(!went_on, "a cancelled run within a run does not pass for finished");
    return;
  }
  expect(false, "a task's exception reaches the caller");
}

// A round in each period, whose draws are all the system's needs, for most places and three steps.
// Its counts are the needs of the period before. Throws if an order cannot be filled.
Ledger play_forecasts(const RandomSystem& system, const std::size_t threads, Heartbeat& heartbeat) {
  const Needs needs = system.needs();
  std::vector<int> round_period(needs.n_periods);
  std::iota(round_period.begin(), round_period.end(), 0);
  std::vector<double> past(needs.n_places, std::nan(""));
  past.insert(past.end(), system.need.begin(), system.need.end());
  std::vector<int> first_forecast{0};
  std::vector<int> place;
  std::vector<int> step;
  std::vector<int> draws;
  for (const int round : round_period) {
    for (int i = 0; i < 3 * static_cast<int>(needs.n_places); ++i) {
      if ((round / 4 + i / 3) % 3 == 1) continue;
      place.push_back(i / 3);
      step.push_back(i % 3);
      draws.push_back(round % 3);
    }
    first_forecast.push_back(static_cast<int>(place.size()));
  }
  const std::vector<int> type(place.size(), static_cast<int>(ForecastType::kSample));
  const std::vector<int> start(place.size(), 0);
  const std::vector<int> length(place.size(), static_cast<int>(system.need.size()));
  std::vector<int> first_run(place.size() + 1);
  std::iota(first_run.begin(), first_run.end(), 0);
  std::vector<double> id(system.need.size());
  std::iota(id.begin(), id.end(), 0);
  const ForecastTable table{place.size(),  type.data(), first_run.data(),   start.data(),
                            length.data(), id.data(),   system.need.data(), {}};
  const std::vector<int> ones(needs.n_periods, 1);
  Outlook outlook;
  outlook.n_places = needs.n_places;
  outlook.n_rounds = needs.n_periods;
  outlook.round_period = outlook.first_past = round_period.data();
  outlook.is_held = outlook.n_past = ones.data();
  outlook.past = past.data();
  outlook.table = table;
  outlook.first_forecast = first_forecast.data();
  outlook.place = place.data();
  outlook.step = step.data();
  outlook.draws = draws.data();
  Logistics logistics = system.logistics;
  logistics.whole_units = system.unit == 1;
  const std::vector<double> packs(needs.n_places, logistics.whole_units ? 2 : 0);
  ForecastPolicy policy(logistics, outlook, {packs, 0.01, threads});
  return simulate(logistics, system.start, needs, policy, heartbeat);
}

}  // namespace

void test_shipping(const int n_systems) {
  test_nested_runs_stop();
  Heartbeat heartbeat([] {});
  for (int seed = 0; seed < n_systems; ++seed) {
    const RandomSystem system(seed);
    const std::string name = "system " + std::to_string(seed);
    const double slack = 1e-7 * system.unit;
    const Ledger best = play_oracle(system.logistics, system.start, system.needs(), heartbeat);

    RandomPolicy policy(system.logistics, seed);
    const Ledger other =
        simulate(system.logistics, system.start, system.needs(), policy, heartbeat);
    expect_conserved(system, other, policy.units_seen, name);
    expect(sum(best.cost) <= sum(other.cost) + slack, name + ": no policy beats the oracle");
    if (seed % 50 == 0) {
      const Ledger planned = play_forecasts(system, 1, heartbeat);
      expect(sum(best.cost) <= sum(planned.cost) + slack, name + ": nor does ours");
      expect(planned.cost == play_forecasts(system, 2, heartbeat).cost, name + ": any threads");
    }

    for (const Orders& orders : best.orders) {
      for (const Shipment& order : orders) {
        expect(system.unit != 1 || order.units == std::floor(order.units),
               name + ": whole amounts give whole orders");
      }
    }
    if (system.may_withhold) continue;
    RecordedPolicy recorded(best);
    const Ledger again =
        simulate(system.logistics, system.start, system.needs(), recorded, heartbeat);
    expect(std::abs(sum(again.cost) - sum(best.cost)) <= slack,
           name + ": the oracle's orders cost as much where every place must serve");
  }
}

}  // namespace allocast
