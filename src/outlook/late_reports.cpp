#include "outlook/late_reports.h"

#include <algorithm>
#include <cmath>

#include "outlook/track_record.h"

namespace allocast {
namespace {

constexpr double kDaysOfReports = 21;  // Later ones add under 1% to hospital admissions.

// The total of one period now, over that which stood then. NaN if either has none.
double growth(const Counts& then, const std::size_t age, const Counts& now, const std::size_t lag) {
  if (age > then.n_periods || age + lag > now.n_periods) return std::nan("");
  double before = 0;
  double after = 0;
  for (std::size_t place = 0; place < now.n_places; ++place) {
    if (std::isnan(then.at(place, age) + now.at(place, age + lag))) continue;
    before += then.at(place, age);
    after += now.at(place, age + lag);
  }
  return before > 0 ? after / before : std::nan("");
}

}  // namespace

std::vector<double> late_reports(const Outlook& outlook, const std::size_t latest) {
  const int period = outlook.round_period[latest];
  const std::size_t first =
      outlook.rounds_by(period - static_cast<int>(periods_remembered(outlook.days)) - 1);
  std::vector<double> factors(static_cast<std::size_t>(std::ceil(kDaysOfReports / outlook.days)));
  for (std::size_t age = 1; age <= factors.size(); ++age) {
    std::vector<double> seen{1};
    for (std::size_t round = first; outlook.round_period[round] < period; ++round) {
      if (outlook.is_held[round] == 0) continue;
      const auto lag = static_cast<std::size_t>(period - outlook.round_period[round]);
      const double factor = growth(outlook.counts(round), age, outlook.counts(latest), lag);
      if (!std::isnan(factor)) seen.push_back(factor);
    }
    // The median, since a change of definition revises a few rounds by far more.
    std::sort(seen.begin(), seen.end());
    factors[age - 1] = std::max(1.0, (seen[(seen.size() - 1) / 2] + seen[seen.size() / 2]) / 2);
  }
  return factors;
}

}  // namespace allocast
