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

}  // namespace

void find_need(const Reports& reports, const ShownNeed& shown) {
  struct Place {
    double total = 0;
    double weight = 0;
    double usual = kNone;
    double periods_offered = 0;
  };
  std::vector<Place> places(reports.n_places);
  const std::vector<double>& days = reports.days;
  const double keep = std::exp2(-reports.mean_days / kHalfLife);
  const double year = std::round(kYear / reports.mean_days);
  for (std::size_t period = 0; period < days.size(); ++period) {
    std::size_t cell = period * reports.n_places;
    for (Place& place : places) {
      const double need = need_shown(reports, cell, days[period], place.usual);
      if (!std::isnan(need)) {
        place.total = keep * place.total + need;
        place.weight = keep * place.weight + 1;
        place.usual = place.total / place.weight;
      }
      const bool is_held =
          reports.used[cell] > 0 || at(reports.opening, cell) > 0 || at(reports.closing, cell) > 0;
      place.periods_offered = is_held ? year : place.periods_offered - 1;
      shown.need[cell] = std::isnan(need) ? shown.unknown : need;
      shown.usual[cell] = place.weight > 0 ? place.usual : shown.unknown;
      shown.offers[cell] = place.periods_offered > 0 ? 1 : 0;
      ++cell;
    }
  }
}

}  // namespace allocast
