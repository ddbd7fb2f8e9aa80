#ifndef ALLOCAST_ALLOCATION_QUANTILE_LADDER_H_
#define ALLOCAST_ALLOCATION_QUANTILE_LADDER_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "allocation/study.h"

namespace allocast {

// The plans that give every target its submitted quantile at one level, for each level that all
// of them submitted. It assumes nothing between or beyond those levels.
class QuantileLadder {
 public:
  struct Rung {
    double level;
    double cost;
    std::vector<double> plan;
  };

  // A budget's place between two rungs.
  struct Step {
    const Rung& low;
    const Rung& high;
    double share;

    double mix(const double at_low, const double at_high) const {
      return at_low + share * (at_high - at_low);
    }
  };

  // `terms` are those of `targets`, which are some or all of the job's.
  QuantileLadder(const ForecastTable& table, const Job& job, const Targets& targets,
                 const Terms& terms);

  // Empty outside the range of the rungs' costs.
  std::optional<Step> find(double budget) const;

 private:
  std::vector<Rung> rungs_;
};

}  // namespace allocast

#endif
