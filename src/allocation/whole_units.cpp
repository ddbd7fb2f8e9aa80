#include "allocation/whole_units.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <queue>
#include <tuple>

#include "allocation/gains.h"

namespace allocast {
namespace {

struct Unit {
  double gain;   // Only a bound, until `is_known`.
  double claim;  // Breaks ties: how much of this unit the continuous plan gave.
  double from;
  std::uint32_t target;
  bool is_known;

  bool operator<(const Unit& other) const {
    return std::tie(gain, claim, other.target) < std::tie(other.gain, other.claim, target);
  }
  bool operator>(const Unit& other) const { return other < *this; }
};

// For each target, the next unit it could get and the last one it could give up. A unit waits in
// line under a bound on its gain, so most gains are never computed.
class Margins {
 public:
  Margins(const Terms& terms, const Forecasts& forecasts, std::vector<double>& plan,
          Heartbeat& heartbeat)
      : terms_(terms),
        forecasts_(forecasts),
        continuous_(plan),
        plan_(plan),
        heartbeat_(heartbeat),
        latest_(plan.size()) {
    std::vector<Unit> next(2 * plan.size());
    auto end = next.begin();
    for (std::size_t i = 0; i < plan.size(); ++i) {
      plan[i] = std::floor(plan[i]);
      if (plan[i] < terms.upper[i]) *end++ = known_unit(i, plan[i]);
    }
    next.erase(end, next.end());
    next_ = NextUnits({}, std::move(next));
  }

  // Null if there is none. Both last until the next call.
  const Unit* best_next() { return first_of(next_, 0); }
  // Units that surely gain more than the first call's `ceiling` are passed over from then on.
  const Unit* worst_last(const double ceiling = kInfinity) {
    if (!lists_last_) list_last(ceiling);
    return first_of(last_, -1);
  }

  void change(const std::size_t target, const double units) {
    plan_[target] += units;
    if (plan_[target] < terms_.upper[target]) next_.push(next_unit(target));
    if (lists_last_ && plan_[target] > terms_.lower[target]) last_.push(last_unit(target));
  }

 private:
  using NextUnits = std::priority_queue<Unit>;
  using LastUnits = std::priority_queue<Unit, std::vector<Unit>, std::greater<>>;

  // The unit of a target whose gain was computed last.
  struct Latest {
    double from = kNaN;
    Gain gain{};
  };

  Unit unit(const std::size_t i, const double from, const double gain) const {
    return {without_noise(gain), continuous_[i] - from, from, static_cast<std::uint32_t>(i),
            from == latest_[i].from};
  }

  Unit known_unit(const std::size_t i, const double from) {
    heartbeat_.beat(100);
    latest_[i] = {from, gain_of(terms_, *forecasts_[i], i, from, 1)};
    return unit(i, from, latest_[i].gain.value);
  }

  Unit next_unit(const std::size_t i) const {
    const double from = plan_[i];
    const auto& [known, gain] = latest_[i];
    return unit(i, from, from == known ? gain.value : from > known ? gain.at_end : kInfinity);
  }

  Unit last_unit(const std::size_t i) const {
    const double from = plan_[i] - 1;
    const auto& [known, gain] = latest_[i];
    return unit(i, from, from == known ? gain.value : from < known ? gain.at_start : -kInfinity);
  }

  void list_last(const double ceiling) {
    std::vector<Unit> last;
    last.reserve(2 * plan_.size());
    for (std::size_t i = 0; i < plan_.size(); ++i) {
      if (plan_[i] <= terms_.lower[i]) continue;
      if (const Unit own = last_unit(i); !(own.gain > ceiling)) last.push_back(own);
    }
    last_ = LastUnits({}, std::move(last));
    lists_last_ = true;
  }

  // Drops the units that are no longer `offset` from their target's amount.
  template <typename Units>
  const Unit* first_of(Units& units, const double offset) {
    while (!units.empty()) {
      const Unit first = units.top();
      const bool is_current = first.from == plan_[first.target] + offset;
      if (is_current && first.is_known) return &units.top();
      units.pop();
      if (is_current) units.push(known_unit(first.target, first.from));
    }
    return nullptr;
  }

  const Terms& terms_;
  const Forecasts& forecasts_;
  std::vector<double> continuous_;
  std::vector<double>& plan_;
  Heartbeat& heartbeat_;
  std::vector<Latest> latest_;
  NextUnits next_;
  LastUnits last_;
  bool lists_last_ = false;
};

}  // namespace

double make_whole(const Terms& terms, const Forecasts& forecasts, const bool spend_all,
                  const double budget, std::vector<double>& plan, Heartbeat& heartbeat) {
  const double w = terms.w.front();
  Margins margins(terms, forecasts, plan, heartbeat);
  double left = std::round(budget / w);
  for (const double units : plan) left -= units;

  while (left < 0 && margins.worst_last() != nullptr) {
    margins.change(margins.worst_last()->target, -1);
    ++left;
  }
  while (left > 0 && margins.best_next() != nullptr) {
    if (!spend_all && margins.best_next()->gain <= 0) break;
    margins.change(margins.best_next()->target, 1);
    --left;
  }
  for (std::size_t swaps = 0; swaps < plan.size(); ++swaps) {
    const Unit* const next = margins.best_next();
    // The best next gain only falls from swap to swap.
    const Unit* const last = next == nullptr ? nullptr : margins.worst_last(next->gain);
    if (last == nullptr || next->gain <= last->gain) break;
    const std::size_t giver = last->target;
    margins.change(next->target, 1);
    margins.change(giver, -1);
  }
  return margins.best_next() == nullptr ? 0 : std::max(0.0, margins.best_next()->gain / w);
}

}  // namespace allocast
