#ifndef ALLOCAST_OUTLOOK_LANES_MATH_H_
#define ALLOCAST_OUTLOOK_LANES_MATH_H_

#include <Eigen/Core>

#include "outlook/trajectory_noise.h"

namespace allocast {

// Arithmetic on these is done in vector instructions, whatever the compiler's own settings.
using LaneArray = Eigen::Array<float, kTrajectories, 1>;

inline Eigen::Map<const LaneArray> view(const Lanes& lanes) {
  return Eigen::Map<const LaneArray>(lanes.data());
}
inline Eigen::Map<LaneArray> view(Lanes& lanes) { return Eigen::Map<LaneArray>(lanes.data()); }

}  // namespace allocast

#endif
