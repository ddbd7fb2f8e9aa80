#ifndef ALLOCAST_DISTRIBUTION_DRAWS_H_
#define ALLOCAST_DISTRIBUTION_DRAWS_H_

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "distribution/forecast_table.h"

namespace allocast {

// A usable sample forecast's values in order of their ids, none of which is missing. Forecasts with
// the same ids then have each joint draw at the same position.
inline std::vector<double> draws_by_id(const ForecastTable& table, const std::size_t forecast) {
  std::vector<std::pair<double, double>> rows;
  for (int run = table.first_run[forecast]; run < table.first_run[forecast + 1]; ++run) {
    for (int row = table.run_start[run]; row < table.run_start[run] + table.run_length[run]; ++row)
      rows.emplace_back(table.id[row], table.value[row]);
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  std::vector<double> draws(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) draws[i] = rows[i].second;
  return draws;
}

}  // namespace allocast

#endif
