// Plays policies through the simulator.

#include <memory>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#include "bind_outlook.h"
#include "convert.h"
#include "convert_shipping.h"
#include "shipping/oracle.h"
#include "shipping/simulator.h"

namespace {

using allocast::from_index;
using allocast::from_ledger;
using allocast::from_orders;
using allocast::from_state;
using allocast::Heartbeat;
using allocast::Ledger;
using allocast::Logistics;
using allocast::Needs;
using allocast::Orders;
using allocast::State;
using allocast::to_logistics;
using allocast::to_needs;
using allocast::to_orders;
using allocast::to_state;

class FunctionPolicy final : public allocast::Policy {
 public:
  explicit FunctionPolicy(const Rcpp::Function& decide) : decide_(decide) {}

  Orders decide(const State& state, Heartbeat& /*heartbeat*/) override {
    return to_orders(decide_(from_state(state)));
  }

 private:
  Rcpp::Function decide_;
};

}  // namespace

// A ledger for each of the `outlooks`, played with its own of the `systems` and `needs`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replay_outlooks(const Rcpp::List& systems, const Rcpp::List& needs,
                               const Rcpp::List& outlooks, const int threads) {
  struct Play {
    Logistics logistics;
    State start;
    Needs needs;
    std::unique_ptr<allocast::Policy> policy;
    Ledger ledger;
  };
  if (systems.size() != outlooks.size() || needs.size() != outlooks.size()) {
    throw std::length_error("Expected a system and a need for each outlook.");
  }
  // The core's views point into these, which may be converted copies.
  const std::vector<Rcpp::NumericMatrix> matrices(needs.begin(), needs.end());
  std::vector<Play> plays;
  for (const Rcpp::NumericMatrix& need : matrices) {
    const auto k = static_cast<R_xlen_t>(plays.size());
    const Logistics logistics = to_logistics(systems[k]);
    plays.push_back({logistics, to_state(systems[k]), to_needs(need, logistics),
                     allocast::to_policy(outlooks[k], logistics), Ledger()});
  }
  allocast::to_workers(threads).run(plays.size(), [&](const std::size_t k, Heartbeat& beat) {
    Play& play = plays[k];
    play.ledger = allocast::simulate(play.logistics, play.start, play.needs, *play.policy, beat);
  });
  Rcpp::List results(outlooks.size());
  R_xlen_t k = 0;
  for (Play& play : plays) results[k++] = from_ledger(std::move(play.ledger), play.needs);
  return results;
}

// `decide` takes a state and gives orders. Returns a ledger, or else the `fault` in an order.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replay_function(const Rcpp::List& system, const Rcpp::NumericMatrix& need,
                               const Rcpp::Function& decide) {
  const Logistics logistics = to_logistics(system);
  const Needs needs = to_needs(need, logistics);
  FunctionPolicy policy(decide);
  Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  try {
    return from_ledger(allocast::simulate(logistics, to_state(system), needs, policy, heartbeat),
                       needs);
  } catch (const allocast::OrderFault& fault) {
    return Rcpp::List::create(Rcpp::Named("fault") = static_cast<int>(fault.kind),
                              Rcpp::Named("period") = from_index(fault.period),
                              Rcpp::Named("order") = from_index(fault.order),
                              Rcpp::Named("available") = fault.available);
  }
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_replay_oracle(const Rcpp::List& system, const Rcpp::NumericMatrix& need) {
  const Logistics logistics = to_logistics(system);
  const Needs needs = to_needs(need, logistics);
  Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  return from_ledger(allocast::play_oracle(logistics, to_state(system), needs, heartbeat), needs);
}

// For each of the `systems` and its outlook: the first period's `orders`, the `state` in which they
// were made, and the places' `prospects`. R's own thread calls `meanwhile`, unless it is NULL,
// while the others start.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_plan_shipments(const Rcpp::List& systems, const Rcpp::List& outlooks,
                              const int threads, SEXP meanwhile) {
  struct Job {
    State state;
    std::unique_ptr<allocast::ForecastPolicy> policy;
    Orders orders;
    std::vector<allocast::Prospect> prospects;
  };
  std::vector<Job> jobs;
  for (R_xlen_t k = 0; k < systems.size(); ++k) {
    const Logistics logistics = to_logistics(systems[k]);
    jobs.push_back({to_state(systems[k]), allocast::to_policy(outlooks[k], logistics), {}, {}});
    allocast::open_period(logistics, jobs.back().state);
  }
  const std::thread::id of_r = std::this_thread::get_id();
  bool is_due = meanwhile != R_NilValue;
  allocast::to_workers(threads).run(jobs.size(), [&](const std::size_t k, Heartbeat& beat) {
    if (std::this_thread::get_id() == of_r && std::exchange(is_due, false)) {
      const Rcpp::Function call(meanwhile);
      call();
    }
    Job& job = jobs[k];
    job.orders = job.policy->decide(job.state, beat);
    job.prospects = job.policy->prospects(job.state, job.orders);
    job.policy.reset();
  });
  Rcpp::List results(systems.size());
  R_xlen_t k = 0;
  for (const Job& job : jobs) {
    results[k++] =
        Rcpp::List::create(Rcpp::Named("orders") = from_orders({job.orders}),
                           Rcpp::Named("state") = from_state(job.state),
                           Rcpp::Named("prospects") = allocast::from_prospects(job.prospects));
  }
  return results;
}

// The places' prospects if these `orders` were given in the first period.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ship_prospects(const Rcpp::List& system, const Rcpp::List& outlook,
                              const Rcpp::List& orders) {
  const Logistics logistics = to_logistics(system);
  State state = to_state(system);
  allocast::open_period(logistics, state);
  return allocast::from_prospects(
      allocast::to_policy(outlook, logistics)->prospects(state, to_orders(orders)));
}
