#include "shipping/policy_used_up.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "outlook/lanes_math.h"

namespace allocast {
namespace {

// Cuts a place's units into layers: even ones where the lack before the next delivery may end, and
// then ones that widen up to the greatest lack of all.
class Ruler {
 public:
  static constexpr std::size_t kEven = 64;
  static constexpr std::size_t kLayers = 96;
  static constexpr std::uint16_t kMarks = 512;  // To a layer.
  using Marks = std::array<std::uint16_t, kTrajectories>;

  Ruler() = default;
  Ruler(const Lanes& soon, const Lanes& at_last, const bool whole_units)
      : low_(view(soon).minCoeff()) {
    if (whole_units) low_ = std::floor(low_);
    const float top = view(at_last).maxCoeff();
    // Single precision cannot tell what part of a thinner layer is used.
    width_ = std::max((view(soon).maxCoeff() - low_) / kEven, 1e-5F * top + 1e-9F);
    if (whole_units) width_ = std::ceil(width_);
    rest_ = std::max(top - high(), kWide * kWide * width_ / 32);
  }

  // Layer 0 holds the units that every trajectory uses before the next delivery.
  double edge(const std::size_t layer) const {
    if (layer == 0) return 0;
    const auto past = static_cast<double>(layer) - 1;
    if (past <= kEven) return low_ + width_ * past;
    const double share = (past - kEven) / kWide;
    return high() + rest_ * share * share;
  }

  Marks mark(const Lanes& lack) const {
    const auto over = view(lack) - low_;
    Lanes position;
    view(position) = (view(lack) * (1 / std::max(low_, 1e-20F))).min(1.0F) +
                     (over * (1 / width_)).max(0.0F).min(static_cast<float>(kEven)) +
                     kWide * ((over - kEven * width_) * (1 / rest_)).max(1e-20F).min(1.0F).sqrt();
    // No position is below 0, so a cast then rounds it.
    view(position) = view(position) * static_cast<float>(kMarks) + 0.5F;
    Marks marks;
    for (std::size_t s = 0; s < kTrajectories; ++s)
      marks[s] = static_cast<std::uint16_t>(static_cast<int>(position[s]));
    return marks;
  }

 private:
  // The widening layers. One more is left empty, so that every curve ends at no worth.
  static constexpr float kWide = kLayers - kEven - 2;

  float high() const { return low_ + kEven * width_; }

  float low_ = 0;
  float width_ = 1;
  float rest_ = 1;
};

struct Place {
  Reach reach;
  Ruler ruler;
  // For each period from that of arrival, the units that would have been used by its end.
  std::vector<Ruler::Marks> used;
};

// Adds to `demand` what must be sent for in each period.
void follow_place(const Weighing& weighing, const std::size_t index, Paths& need, Paths& used,
                  Paths& demand, WorthCurve& curve, Place& place) {
  const Reach& reach = place.reach = weighing.project(index, need, used, curve);
  Lanes before{};
  for (std::size_t k = reach.arrival; k < used.size(); before = used[k++]) {
    view(used[k]) = view(used[k]).max(view(before));
    view(demand[reach.sending[k]]) += view(used[k]) - view(before);
  }
  place.ruler = Ruler(used[std::max(reach.next, reach.arrival + 1) - 1], used.back(),
                      weighing.logistics.whole_units);
  place.used.reserve(used.size() - reach.arrival);
  for (std::size_t k = reach.arrival; k < used.size(); ++k)
    place.used.push_back(place.ruler.mark(used[k]));
}

// For each period and trajectory, what one more unit in the store would then be worth: the
// discount of the first period, from that one on, in which the store falls short.
Paths hindsight_prices(const Weighing& weighing, const std::vector<Paths>& demands) {
  const Horizon& horizon = weighing.horizon;
  Paths prices(horizon.n_sendings());
  for (const Paths& demand : demands) {
    for (std::size_t j = 0; j < prices.size(); ++j) view(prices[j]) += view(demand[j]);
  }
  for (std::size_t s = 0; s < kTrajectories; ++s) {
    double left = weighing.state.store;
    for (std::size_t j = 0; j < prices.size(); ++j) {
      left -= prices[j][s];
      prices[j][s] = left < 0 ? horizon.discount[j] : 0;
      left = std::max(left, 0.0) + weighing.logistics.supply_in(weighing.state.period + j + 1);
    }
  }
  for (std::size_t j = prices.size() - 1; j-- > 0;)
    view(prices[j]) = view(prices[j]).max(view(prices[j + 1]));
  return prices;
}

// What the units of each layer gain from the trajectories that stop using units within it.
struct Gains {
  float whole = 0;  // For every unit of the layers below.
  float part = 0;   // For its own units, times the marks that are used.
};
using LayerGains = std::array<Gains, Ruler::kLayers>;

// `worth` is that of a unit that is never used.
void draw_curve(const LayerGains& gains, double worth, const Ruler& ruler, const bool whole_units,
                WorthCurve& curve) {
  std::array<double, Ruler::kLayers + 1> amounts{};
  std::array<double, Ruler::kLayers + 1> worths{};
  std::size_t first = amounts.size();
  const auto add = [&](const double amount, double value) {
    if (first < amounts.size()) {
      if (amount >= amounts[first]) return;
      value = std::max(value, worths[first]);
      // A flat stretch needs only its ends.
      if (first + 1 < amounts.size() && value == worths[first + 1]) ++first;
    }
    amounts[--first] = amount;
    worths[first] = value;
  };
  double to = ruler.edge(Ruler::kLayers);
  for (std::size_t layer = Ruler::kLayers; layer-- > 0;) {
    const double from = ruler.edge(layer);
    const double own = worth + gains[layer].part / double{Ruler::kMarks * kTrajectories};
    // The first layer may be far wider than the next, and its last unit is as sure as its first.
    if (layer == 0) add(std::max(to - (whole_units ? 0.5 : 0), 0.0), own);
    add(layer == 0 ? 0 : (from + to) / 2, own);
    worth += gains[layer].whole / double{kTrajectories};
    to = from;
  }
  curve.amounts.assign(amounts.data() + first, amounts.data() + amounts.size());
  curve.worths.assign(worths.data() + first, worths.data() + worths.size());
}

// A unit is worth what it would be if never used, plus a gain for each period by which it is.
void weigh_place(const Weighing& weighing, const std::size_t index, const Place& place,
                 const Paths& prices, const double in_store, WorthCurve& curve) {
  const Reach& reach = place.reach;
  const float missed = weighing.tuning.missed;
  double never_used = -in_store - weighing.tuning.least_worth;
  LayerGains gains{};
  LaneArray if_later = LaneArray::Zero();
  LaneArray if_now;
  Lanes whole;
  Lanes part;
  for (std::size_t k = reach.n_periods(); k-- > reach.arrival; if_later = if_now) {
    const float idling = weighing.cost_of_idling(index, reach, k);
    never_used -= idling;
    if (k < reach.next) {
      if_now.setOnes();
    } else {
      if_now = (1 - missed) * view(prices[reach.sending[k]]) + missed * reach.discount[k];
    }
    view(whole) = if_now - if_later + idling;
    const Ruler::Marks marks = place.used[k - reach.arrival];
    for (std::size_t s = 0; s < kTrajectories; ++s)
      part[s] = whole[s] * static_cast<float>(marks[s] % Ruler::kMarks);
    for (std::size_t s = 0; s < kTrajectories; ++s) {
      Gains& own = gains[marks[s] / Ruler::kMarks];
      own = {own.whole + whole[s], own.part + part[s]};
    }
  }
  draw_curve(gains, never_used, place.ruler, weighing.logistics.whole_units, curve);
}

}  // namespace

std::vector<WorthCurve> weigh_used_up(const Weighing& weighing) {
  const std::size_t n_places = weighing.logistics.n_places();
  std::vector<Place> places(n_places);
  std::vector<WorthCurve> curves(n_places);
  // Each task sums its own places' demand, so the total does not depend on the threads.
  std::vector<Paths> demands((n_places + Weighing::kPlacesPerTask - 1) / Weighing::kPlacesPerTask);
  weighing.for_places([&](const std::size_t first, const std::size_t end) {
    Paths& demand = demands[first / Weighing::kPlacesPerTask];
    demand.resize(weighing.horizon.n_sendings());
    Paths need;
    Paths used;
    for (std::size_t i = first; i < end; ++i)
      follow_place(weighing, i, need, used, demand, curves[i], places[i]);
  });
  const Paths prices = hindsight_prices(weighing, demands);
  // A unit that is kept can be sent a period later.
  const double in_store = mean_of(prices[1]);
  weighing.for_places([&](const std::size_t first, const std::size_t end) {
    for (std::size_t i = first; i < end; ++i)
      weigh_place(weighing, i, places[i], prices, in_store, curves[i]);
  });
  return curves;
}

}  // namespace allocast
