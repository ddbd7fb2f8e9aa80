#ifndef ALLOCAST_OUTLOOK_LATER_NEED_H_
#define ALLOCAST_OUTLOOK_LATER_NEED_H_

#include <cstddef>
#include <vector>

#include "outlook/coming_need.h"

namespace allocast {

// Need past the last horizon. Its total wanders, and tends to what was usual at that time in
// earlier years, so that futures have the season's peak. Each place's part of it drifts towards
// its lasting share. Where counts have been steady, as a shop's are, the total stays too.
class LaterNeed {
 public:
  // For `n_periods` from the present one. `coming` outlives this.
  LaterNeed(const ComingNeed& coming, std::size_t n_periods);

  // A place's need in period `k`, which its forecasts do not reach, at standard normal errors.
  Lanes at(std::size_t place, std::size_t k, const Lanes& error) const;

  // A place's lasting share of all need.
  float share(const std::size_t place) const { return shares_[place]; }
  // From 0, for counts that have been steady, to 1.
  float epidemic() const { return epidemic_; }

 private:
  const ComingNeed& coming_;
  std::vector<float> last_;  // Each place's mean need at its last horizon.
  std::vector<float> shares_;
  float total_ = 0;  // Of `last_`.
  float epidemic_ = 1;
  std::vector<float> usual_;   // The total in each period; NaN where no earlier year shows it.
  std::vector<Lanes> wander_;  // The factor on all need, by periods past the last horizon.
};

}  // namespace allocast

#endif
