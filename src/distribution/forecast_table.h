#ifndef ALLOCAST_DISTRIBUTION_FORECAST_TABLE_H_
#define ALLOCAST_DISTRIBUTION_FORECAST_TABLE_H_

#include <boost/container/static_vector.hpp>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "distribution/findings.h"
#include "distribution/quantile_distribution.h"

namespace allocast {

// Numbered as `forecast_types` in R/table-problems.R.
enum class ForecastType : std::uint8_t {
  kQuantile = 1,
  kSample,
  kCdf,
  kPmf,
  kMedian,
  kMean,
  kGiven
};

using DistributionPointer = std::shared_ptr<const Distribution>;

// Levels that differ by less are one level, written two ways.
inline constexpr double kLevelTolerance = 1e-10;

// The entry of sorted quantiles at `level`, or null.
const Entry* entry_at_level(const std::vector<Entry>& quantiles, double level);

// Quantile forecasts lie side by side, since an allocation for each would cost as much as its
// spline. A block lasts as long as any forecast in it.
using ForecastBlock = boost::container::static_vector<QuantileDistribution, 16>;

// What a caller keeps from one forecast to the next, which nearly always has the same levels.
struct ForecastBuffer {
  std::vector<Entry> entries;
  std::vector<double> checked_levels;  // In order, distinct, and between 0 and 1.
  TailFitter tails;
  std::shared_ptr<ForecastBlock> block;  // Where the next quantile forecast is built.
};

// A view of a long table, in which each forecast is one or more runs of consecutive rows.
struct ForecastTable {
  std::size_t size = 0;
  const int* type = nullptr;       // Per forecast.
  const int* first_run = nullptr;  // Per forecast, and one more for the end.
  const int* run_start = nullptr;  // Per run, counted from 0.
  const int* run_length = nullptr;
  const double* id = nullptr;  // Per row.
  const double* value = nullptr;
  std::vector<DistributionPointer> given;  // Per forecast of type kGiven; otherwise empty.

  TailFamily tail = TailFamily::kNormal;
  bool sort_quantiles = false;

  ForecastType type_of(const std::size_t forecast) const {
    return static_cast<ForecastType>(type[forecast]);
  }

  bool has_rows(const std::size_t forecast) const {
    return first_run[forecast] < first_run[forecast + 1];
  }

  // A rough count of the steps that building a forecast takes, for a Heartbeat.
  std::size_t work(const std::size_t forecast) const {
    if (!has_rows(forecast)) return 0;
    const auto runs = static_cast<std::size_t>(first_run[forecast + 1] - first_run[forecast]);
    return 16 * runs * static_cast<std::size_t>(run_length[first_run[forecast]]);
  }

  // The rules for the forecasts [first, end), which share their units.
  QuantileRules rules_for(std::size_t first, std::size_t end) const;

  // Fills the buffer's entries with a forecast's rows, in order and without repeats, and reports
  // each kind of fault in them once. Returns whether the forecast can be used.
  bool read(std::size_t forecast, const QuantileRules& rules, ForecastBuffer& buffer,
            Findings& findings) const;

  // Null if the forecast cannot be used.
  DistributionPointer build(std::size_t forecast, const QuantileRules& rules,
                            ForecastBuffer& buffer, Findings& findings) const;
};

}  // namespace allocast

#endif
