#ifndef ALLOCAST_STOCK_NEED_OF_USE_H_
#define ALLOCAST_STOCK_NEED_OF_USE_H_

#include <cstddef>
#include <vector>

namespace allocast {

// One product's reports. The places of a period lie together, and the earliest period is first.
// A cell without a report is NaN, and all but `used` may be null.
struct Reports {
  std::size_t n_places;
  std::vector<double> days;  // In each period.
  double mean_days;
  const double* used;
  const double* opening;
  const double* received;
  const double* closing;
  const double* stockout_days;
};

// What each report shows, laid out as they are. None looks ahead.
struct ShownNeed {
  double* need;   // `unknown` where the report says nothing of it.
  double* usual;  // The need up to then.
  int* offers;    // Whether the place had held or used the product in the year to then.
  double unknown;
};

void find_need(const Reports& reports, const ShownNeed& shown);

}  // namespace allocast

#endif
