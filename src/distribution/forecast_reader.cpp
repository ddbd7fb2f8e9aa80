#include "distribution/forecast_reader.h"

#include <algorithm>

namespace allocast {

Findings for_each_forecast(const ForecastTable& table, const Workers& workers,
                           const std::function<void(const ForecastReader&)>& task) {
  constexpr std::size_t kBlock = 256;
  SharedFindings findings;
  workers.run(
      (table.size + kBlock - 1) / kBlock, [&](const std::size_t block, Heartbeat& heartbeat) {
        ForecastBuffer buffer;
        for (std::size_t i = block * kBlock; i < std::min(table.size, (block + 1) * kBlock); ++i) {
          Findings found;
          task({table, i, table.rules_for(i, i + 1), buffer, found, heartbeat});
          findings.add(found);
          heartbeat.beat(table.work(i));
        }
      });
  return findings.sorted();
}

}  // namespace allocast
