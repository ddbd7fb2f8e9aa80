#ifndef ALLOCAST_DISTRIBUTION_FINDINGS_H_
#define ALLOCAST_DISTRIBUTION_FINDINGS_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <tuple>
#include <utility>
#include <vector>

namespace allocast {

// Numbered as `core_faults` in R/core-faults.R.
enum class Fault : std::uint8_t {
  kRepeatedRows = 1,  // The only one that does not stop a forecast from being used.
  kMissingValue,
  kBadLevel,
  kConflictingRows,
  kCrossing,
  kNotAmounts,
  kBadProbability,
  kFallingCdf,
  kPmfTotal,
  kNegativeForLognormal,
  kUnpairedLevel,
  kRisingBenefit,
  kRisingOracleBenefit,
  kForcedSurplus,
  kNoPacks,
  kUnprovenPacks
};

struct Finding {
  std::size_t forecast;
  Fault fault;
  double at;  // The level, threshold or amount concerned; NaN if none.
};

using Findings = std::vector<Finding>;

// Gathers findings from several threads, and returns them in an order that does not depend on them.
class SharedFindings {
 public:
  void add(const Findings& found) {
    if (found.empty()) return;
    const std::lock_guard<std::mutex> lock(mutex_);
    all_.insert(all_.end(), found.begin(), found.end());
  }

  Findings sorted() {
    std::sort(all_.begin(), all_.end(), [](const Finding& a, const Finding& b) {
      return std::tie(a.forecast, a.fault) < std::tie(b.forecast, b.fault);
    });
    return std::move(all_);
  }

 private:
  std::mutex mutex_;
  Findings all_;
};

}  // namespace allocast

#endif
