#ifndef ALLOCAST_BLENDING_POOL_H_
#define ALLOCAST_BLENDING_POOL_H_

#include <cstddef>
#include <vector>

namespace allocast {

struct WeightedValue {
  double value;
  double weight;
};

// The weighted mean of members' quantiles at one level, without the lowest and the highest fifth
// of the weight, so that one wild forecast changes little. It rises with every value, so pooled
// quantiles do not cross. NaN if there is no weight. It sorts `values`.
double pooled_quantile(std::vector<WeightedValue>& values);

struct SeatLoss {
  double own = 0;
  double usual = 0;  // That of all seats at the same places, pooled as quantiles are.
};

// One member's forecasts in one case.
struct Seat {
  std::size_t first_row;
  double weight;
  SeatLoss* loss;
};

// Adds the quantile losses at one place of a case, unless its `need` is unknown. `columns` hold the
// quantiles at each of the `levels`, and NaN where a seat has none.
void add_losses(const std::vector<const double*>& columns, const std::vector<double>& levels,
                const std::vector<Seat>& seats, std::size_t place, double need);

}  // namespace allocast

#endif
