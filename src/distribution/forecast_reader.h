#ifndef ALLOCAST_DISTRIBUTION_FORECAST_READER_H_
#define ALLOCAST_DISTRIBUTION_FORECAST_READER_H_

#include <cstddef>
#include <functional>
#include <vector>

#include "distribution/forecast_table.h"
#include "numeric/workers.h"

namespace allocast {

// One forecast of a table, taken on its own. What is wrong with it goes to `findings`.
struct ForecastReader {
  const ForecastTable& table;
  std::size_t forecast;
  QuantileRules rules;
  ForecastBuffer& buffer;  // Holds its rows after read(); build() overwrites them.
  Findings& findings;
  Heartbeat& heartbeat;

  bool read() const { return table.read(forecast, rules, buffer, findings); }
  DistributionPointer build() const { return table.build(forecast, rules, buffer, findings); }
  void report(const Fault fault, const double at) const {
    findings.push_back({forecast, fault, at});
  }
};

Findings for_each_forecast(const ForecastTable& table, const Workers& workers,
                           const std::function<void(const ForecastReader&)>& task);

}  // namespace allocast

#endif
