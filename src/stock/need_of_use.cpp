#include "stock/need_of_use.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace allocast {
namespace {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

// A few days with stock say little, so use is scaled up by no more than this.
constexpr double kMostScaling = 4;

// In days: how quickly a place's usual need forgets.
constexpr double kHalfLife = 120;

constexpr double kYear = 365.25;

double at(const double* const values, const std::size_t cell) {
  return values == nullptr ? kNone : values[cell];
}

// NaN if the report says nothing of need. `usual` is the need before it, or NaN.
double need_shown(const Reports& reports, const std::size_t cell, const double days,
                  const double usual) {
  const double used = reports.used[cell];
  const double stocked = 1 - at(reports.stockout_days, cell) / days;
  // Use in a period that had no day with stock is a slip in the days, which are then passed over.
  if (used > 0 && stocked > 0 && stocked < 1) return used * std::min(1 / stocked, kMostScaling);
  const double closing = at(reports.closing, cell);
  const bool ran_out = std::isnan(closing)
                           ? at(reports.opening, cell) + at(reports.received, cell) <= used
                           : closing == 0;
  if (used == 0 && (ran_out || stocked < 0.5)) return kNone;
  return ran_out && usual > used ? usual : used;
}

// The median of the needs above 0, or NaN.
double typical_need(std::vector<double> needs) {
  const auto end =
      std::remove_if(needs.begin(), needs.end(), [](const double x) { return !(x > 0); });
  if (end == needs.begin()) return kNone;
  const auto middle = needs.begin() + (end - needs.begin() - 1) / 2;
  std::nth_element(needs.begin(), middle, end);
  return *middle;
}

// What a place's reports have shown so far.
struct Record {
  double total = 0;
  double weight = 0;
  double usual = kNone;
  double periods_reporting = 0;
  double periods_offered = 0;
  bool has_held = false;
};

}  // namespace

void find_need(const Reports& reports, const ShownNeed& shown) {
  const std::size_t n = reports.n_places;
  const double keep = std::exp2(-reports.mean_days / kHalfLife);
  const double year = std::round(kYear / reports.mean_days);
  std::vector<Record> records(n);
  std::vector<double> needs(n);
  std::vector<std::size_t> waiting;  // New places that say that they have yet to get any stock.
  for (std::size_t period = 0; period < reports.days.size(); ++period) {
    waiting.clear();
    for (std::size_t i = 0, cell = period * n; i < n; ++i, ++cell) {
      Record& record = records[i];
      needs[i] = need_shown(reports, cell, reports.days[period], record.usual);
      if (record.periods_reporting > 0 || !std::isnan(reports.used[cell]))
        ++record.periods_reporting;
      --record.periods_offered;
      if (reports.used[cell] > 0 || at(reports.opening, cell) > 0 ||
          at(reports.closing, cell) > 0) {
        record.has_held = true;
        record.periods_offered = year;
      } else if (!record.has_held && record.periods_reporting < year &&
                 at(reports.stockout_days, cell) > 0) {
        record.periods_offered = year - record.periods_reporting;
        waiting.push_back(i);
      }
    }
    const double typical = waiting.empty() ? kNone : typical_need(needs);
    for (const std::size_t i : waiting) needs[i] = typical;
    for (std::size_t i = 0, cell = period * n; i < n; ++i, ++cell) {
      Record& record = records[i];
      if (!std::isnan(needs[i])) {
        record.total = keep * record.total + needs[i];
        record.weight = keep * record.weight + 1;
        record.usual = record.total / record.weight;
      }
      shown.need[cell] = std::isnan(needs[i]) ? shown.unknown : needs[i];
      shown.usual[cell] = record.weight > 0 ? record.usual : shown.unknown;
      shown.offers[cell] = record.periods_offered > 0 ? 1 : 0;
    }
  }
}

}  // namespace allocast
