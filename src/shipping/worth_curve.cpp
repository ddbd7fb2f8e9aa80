#include "shipping/worth_curve.h"

#include <algorithm>
#include <memory>

#include "allocation/planner.h"

namespace allocast {
namespace {

// To the solver a unit is worth the chance that it is needed. So a curve, scaled to fall from 1 at
// the worth `top` to 0 at `top - span`, is the survival function of a forecast.
class BidAsForecast final : public Distribution {
 public:
  BidAsForecast(const Bid& bid, const double top, const double span)
      : bid_(bid), top_(top - bid.bonus), span_(span) {}

  Sloped quantile(const Level& level) const override {
    const double amount = bid_.curve->amount_at(top_ - level.p * span_);
    return {std::clamp(amount, bid_.from, bid_.to) - bid_.from, 0};
  }

  double cdf(const double x) const override {
    if (x < 0) return 0;
    return bid_.from + x >= bid_.to ? 1 : (top_ - bid_.curve->at(bid_.from + x)) / span_;
  }

 private:
  Bid bid_;
  double top_;
  double span_;
};

}  // namespace

double WorthCurve::at(const double amount) const {
  if (amount <= amounts.front()) return worths.front();
  if (amount >= amounts.back()) return worths.back();
  const auto right = static_cast<std::size_t>(
      std::upper_bound(amounts.begin(), amounts.end(), amount) - amounts.begin());
  const double along = (amount - amounts[right - 1]) / (amounts[right] - amounts[right - 1]);
  return worths[right - 1] + along * (worths[right] - worths[right - 1]);
}

double WorthCurve::mean(const double from, const double to) const {
  double sum = 0;
  double start = from;
  for (const double amount : amounts) {
    if (amount <= start || amount >= to) continue;
    sum += (amount - start) * at((start + amount) / 2);
    start = amount;
  }
  return (sum + (to - start) * at((start + to) / 2)) / (to - from);
}

double WorthCurve::amount_at(const double worth) const {
  if (worths.front() <= worth) return amounts.front();
  if (worths.back() > worth) return amounts.back();
  const auto right = static_cast<std::size_t>(
      std::partition_point(worths.begin(), worths.end(),
                           [worth](const double own) { return own > worth; }) -
      worths.begin());
  const double along = (worths[right - 1] - worth) / (worths[right - 1] - worths[right]);
  return amounts[right - 1] + along * (amounts[right] - amounts[right - 1]);
}

void WorthCurve::raise_to(const double worth, const double amount) {
  if (amount <= amounts.front() || at(amount) >= worth) return;
  const double from = amount_at(worth);
  while (!amounts.empty() && amounts.back() >= from) {
    amounts.pop_back();
    worths.pop_back();
  }
  amounts.insert(amounts.end(), {from, amount, amount * (1 + 1e-6) + 1e-9});
  worths.insert(worths.end(), {worth, worth, -worth});
}

std::vector<double> settle_bids(const std::vector<Bid>& bids, const double units,
                                const bool spend_all, Heartbeat& heartbeat) {
  const std::size_t n = bids.size();
  double top = 0;
  double bottom = 0;
  for (const Bid& bid : bids) {
    top = std::max(top, bid.curve->worths.front() + bid.bonus);
    bottom = std::min(bottom, bid.curve->worths.back() + bid.bonus);
  }
  // A margin keeps every worth clear of the levels 0 and 1.
  top += 1;
  bottom -= 1;
  std::vector<double> won(n);
  Forecasts forecasts(n);
  std::vector<double> room(n);
  double wanted = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const Bid& bid = bids[i];
    forecasts[i] = std::make_shared<BidAsForecast>(bid, top, top - bottom);
    const double end = spend_all ? bid.to : bid.curve->amount_at(-bid.bonus);
    room[i] = std::max(0.0, std::min(end, bid.to) - bid.from);
    wanted += room[i];
  }
  if (wanted <= units) return room;
  if (units <= 0) return won;

  const std::vector<double> ones(n, 1);
  const std::vector<double> zeros(n, 0);
  const Terms terms{ones, ones, ones, zeros, room, zeros, {}, {}};
  solve_problem(terms, forecasts, PlanRules{}, {units}, heartbeat,
                [&](std::size_t /*index*/, const Solution& solution) { won = solution.plan; });
  return won;
}

}  // namespace allocast
