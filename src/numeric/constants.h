#ifndef ALLOCAST_NUMERIC_CONSTANTS_H_
#define ALLOCAST_NUMERIC_CONSTANTS_H_

#include <limits>

namespace allocast {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kPi = 3.14159265358979323846;

// Below this a probability is about to lose digits to underflow, so its logarithm takes over.
inline constexpr double kTinyProbability = 1e-290;

}  // namespace allocast

#endif
