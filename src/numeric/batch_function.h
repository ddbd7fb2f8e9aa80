#ifndef ALLOCAST_NUMERIC_BATCH_FUNCTION_H_
#define ALLOCAST_NUMERIC_BATCH_FUNCTION_H_

#include <functional>
#include <vector>

namespace allocast {

// A function of one variable, evaluated at many points at once. Users' functions reach the core
// in this form, because each call to them is slow and each further point is cheap.
using BatchFunction = std::function<std::vector<double>(const std::vector<double>&)>;

}  // namespace allocast

#endif
