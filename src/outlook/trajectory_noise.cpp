#include "outlook/trajectory_noise.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>

#include "distribution/level.h"

namespace allocast {
namespace {

constexpr std::size_t kOwnShocks = 67;  // A prime, so that any stride visits them all.
constexpr std::size_t kSharedShocks = 48;

double middle_of_slice(const std::size_t slice, const std::size_t n) {
  return -normal_upper_quantile((static_cast<double>(slice) + 0.5) / static_cast<double>(n));
}

const Lanes& sorted_normals() {
  static const Lanes sorted = [] {
    Lanes made{};
    for (std::size_t s = 0; s < kTrajectories; ++s)
      made[s] = static_cast<float>(middle_of_slice(s, kTrajectories));
    return made;
  }();
  return sorted;
}

// Takes out what `shock` has in common with the earlier ones, then puts the normal quantiles back
// in the order that is left. Chance correlations fall from 0.06 to under 0.01.
Lanes decorrelated(std::vector<double> shock, const std::vector<Lanes>& earlier) {
  Lanes result{};
  std::vector<std::size_t> order(kTrajectories);
  std::iota(order.begin(), order.end(), 0);
  for (int pass = 0; pass < 3; ++pass) {
    for (const Lanes& other : earlier) {
      const double shared =
          std::inner_product(shock.begin(), shock.end(), other.begin(), 0.0) / kTrajectories;
      for (std::size_t s = 0; s < kTrajectories; ++s) shock[s] -= shared * other[s];
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](const std::size_t a, const std::size_t b) { return shock[a] < shock[b]; });
    for (std::size_t s = 0; s < kTrajectories; ++s)
      shock[order[s]] = result[order[s]] = sorted_normals()[s];
  }
  return result;
}

const std::vector<Lanes>& shocks() {
  static const std::vector<Lanes> all = [] {
    std::vector<Lanes> made;
    made.reserve(kOwnShocks + kSharedShocks);
    for (std::size_t i = 0; i < kOwnShocks + kSharedShocks; ++i)
      made.push_back(decorrelated(shuffled_normals(kTrajectories, i), made));
    return made;
  }();
  return all;
}

}  // namespace

float mean_of(const Lanes& values) {
  // Separate sums, since a compiler may not reorder one.
  std::array<float, 4> sums{};
  for (std::size_t s = 0; s < kTrajectories; s += sums.size()) {
    for (std::size_t j = 0; j < sums.size(); ++j) sums[j] += values[s + j];
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0F) / kTrajectories;
}

std::vector<double> shuffled_normals(const std::size_t n, const std::uint64_t seed) {
  // The standard fixes this generator's output, but not what std::shuffle() does with it.
  std::mt19937_64 generator(seed);
  std::vector<double> values(n);
  for (std::size_t i = 0; i < n; ++i) {
    values[i] = middle_of_slice(i, n);
    std::swap(values[i], values[generator() % (i + 1)]);
  }
  return values;
}

const Lanes& own_shock(const std::size_t place, const std::size_t index) {
  const std::size_t stride = 1 + (place + place / kOwnShocks) % (kOwnShocks - 1);
  return shocks()[(place + stride * index) % kOwnShocks];
}

const Lanes& shared_shock(const std::size_t index) {
  return shocks()[kOwnShocks + index % kSharedShocks];
}

}  // namespace allocast
