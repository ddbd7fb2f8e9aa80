#ifndef ALLOCAST_BLENDING_POOL_H_
#define ALLOCAST_BLENDING_POOL_H_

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

}  // namespace allocast

#endif
