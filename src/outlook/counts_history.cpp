#include "outlook/counts_history.h"

#include <algorithm>

#include "outlook/marginal.h"

namespace allocast {
namespace {

std::size_t age_of_first_count(const Counts& given) {
  std::size_t n = given.n_places * given.n_periods;
  while (n > 0 && std::isnan(given.values[n - 1])) --n;
  return n == 0 ? 0 : (n - 1) / given.n_places + 1;
}

}  // namespace

History::History(const Counts& given) : days(static_cast<float>(given.days)) {
  const std::size_t n_ages = age_of_first_count(given);
  counts.resize(static_cast<Eigen::Index>(given.n_places), static_cast<Eigen::Index>(n_ages));
  known.resizeLike(counts);
  Eigen::Index cell = 0;
  for (std::size_t age = n_ages; age > 0; --age) {
    for (std::size_t place = 0; place < given.n_places; ++place, ++cell) {
      const double count = given.at(place, age);
      known(cell) = std::isnan(count) ? 0 : 1;
      counts(cell) = as_need(count);
    }
  }
  roots = counts;
  if (counts.size() == 0 || counts.maxCoeff() <= 0) return;
  scale = counts.maxCoeff();
  // A few counts that were scaled up for days without stock leave the others whole.
  const auto n_fractions = static_cast<float>((counts != counts.floor()).count());
  is_whole = 2 * n_fractions < static_cast<float>((counts > 0).count());
  const float least = is_whole ? 1 : std::min(1.0F, (counts > 0).select(counts, scale).minCoeff());
  unit = std::max(least / scale, 1e-7F);
  counts /= scale;
  roots = counts.sqrt();
}

Panel History::recency(const float half_life) const {
  Panel weights(n_places(), n_periods());
  float weight = 1;
  for (Eigen::Index t = n_periods(); t-- > 0;) {
    weights.col(t).setConstant(weight);
    weight = std::max(weight * kept(half_life), 1e-6F);
  }
  return weights;
}

}  // namespace allocast
