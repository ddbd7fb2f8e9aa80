#ifndef ALLOCAST_OUTLOOK_TRAJECTORY_NOISE_H_
#define ALLOCAST_OUTLOOK_TRAJECTORY_NOISE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace allocast {

inline constexpr std::size_t kTrajectories = 256;

// One number for each trajectory. Loops over a fixed count of floats become vector instructions.
using Lanes = std::array<float, kTrajectories>;

float mean_of(const Lanes& values);

// The normal quantiles at the middles of `n` equal slices, in an order that `seed` fixes on every
// platform. Unlike random draws, they leave no gaps in a single forecast.
std::vector<double> shuffled_normals(std::size_t n, std::uint64_t seed);

// Standard normal shocks. Those of one place are all but uncorrelated with each other, and with
// the shared ones.
const Lanes& own_shock(std::size_t place, std::size_t index);
const Lanes& shared_shock(std::size_t index);

}  // namespace allocast

#endif
