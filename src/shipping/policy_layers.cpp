#include "shipping/policy_layers.h"

#include <algorithm>
#include <cmath>

#include "outlook/lanes_math.h"

namespace allocast {
namespace {

// Layers are thin where the lack before the next delivery is likely to end, and grow beyond it.
constexpr std::array<std::size_t, 15> kRanks{0,   3,   10,  25,  50,  85,  128, 165,
                                             195, 217, 232, 242, 249, 253, 255};
static_assert(kRanks.back() + 1 == kTrajectories);
constexpr int kLayersBeyond = 8;

std::vector<Layer> cut_layers(const Logistics& logistics, const Reach& reach, const Paths& lack,
                              const double lowest) {
  Lanes sorted = lack[reach.arrival];
  for (std::size_t k = reach.arrival + 1; k < reach.next; ++k)
    view(sorted) = view(sorted).max(view(lack[k]));
  std::sort(sorted.begin(), sorted.end());
  double top = 0;
  for (const Lanes& period : lack) top = std::max<double>(top, view(period).maxCoeff());

  std::vector<double> edges{lowest * 0.75, lowest / 2, lowest / 4, 0, top, top * 1.01 + 0.01};
  for (const std::size_t rank : kRanks) edges.push_back(sorted[rank]);
  const double start = std::max<double>(sorted.back(), lowest);
  const double rest = top - start;
  double width = std::max((sorted.back() - sorted[kTrajectories / 2]) / 3.0, rest / 1000);
  if (rest > width) {
    const double growth = std::pow(rest / width, 1.0 / kLayersBeyond);
    for (int i = 0; i < kLayersBeyond; ++i, width *= growth) edges.push_back(start + width);
  }
  if (logistics.whole_units) {
    for (double& edge : edges) edge = std::ceil(edge);
    edges.push_back(std::ceil(top) + 1);
  }
  std::sort(edges.begin(), edges.end());

  std::vector<Layer> layers;
  layers.reserve(edges.size());
  double from = lowest;
  for (const double edge : edges) {
    // Single precision cannot tell what part of a thinner layer is used.
    if (edge - from <= 1e-5 * std::abs(from) + 1e-9) continue;
    layers.push_back({from, edge});
    from = edge;
  }
  return layers;
}

Grades foreseen_grades(const WorthScale& scale, const Lanes& worth) {
  const float hidden = scale.hidden;
  const float base = hidden * mean_of(worth) / scale.per_grade + 0.5F;
  Lanes foreseen;
  view(foreseen) = (base + (1 - hidden) / scale.per_grade * view(worth))
                       .min(static_cast<float>(WorthScale::kGrades - 1));
  Grades grades;
  for (std::size_t s = 0; s < kTrajectories; ++s)
    grades[s] = static_cast<std::uint8_t>(static_cast<int>(foreseen[s]));
  return grades;
}

// `worth` and `sure` have a period more than `lack`, which stays 0.
void follow_layer(const Logistics& logistics, const WorthScale& scale, const Reach& reach,
                  const Paths& lack, const std::vector<float>& idling, Paths& worth, Paths& sure,
                  Layer& layer) {
  const std::size_t n = lack.size();
  const std::size_t arrival = reach.arrival;
  const auto from = static_cast<float>(layer.from);
  const auto per_unit = static_cast<float>(1 / (layer.to - layer.from));
  // The value of a unit that is free in period k. If used, it is next free after its stay.
  const auto step_back = [&](const std::size_t k, Paths& value, const float gain_if_used,
                             const float cost_if_idle) {
    const std::size_t freed = logistics.stay < n - k ? k + logistics.stay : n;
    const auto used = ((view(lack[k]) - from) * per_unit).max(0.0F).min(1.0F);
    const auto if_idle = view(value[k + 1]) - cost_if_idle;
    view(value[k]) = if_idle + used * (view(value[freed]) + gain_if_used - if_idle);
  };
  for (std::size_t k = n; k-- > arrival;) step_back(k, worth, reach.discount[k], 0);
  layer.of_all = foreseen_grades(scale, worth[arrival]);
  for (std::size_t k = n - 1; idling[arrival] > 0 && k >= reach.next; --k)
    step_back(k, sure, 0, idling[k]);

  const std::size_t first = layer.from < 0 ? 0 : arrival;
  for (std::size_t k = reach.next; k-- > first;) {
    step_back(k, worth, 0, 0);
    step_back(k, sure, 1, idling[k]);
  }
  layer.sure = mean_of(sure[first]);
  layer.later = mean_of(worth[first]);
  layer.of_later = foreseen_grades(scale, worth[first]);
}

}  // namespace

WorthScale::WorthScale(const Logistics& logistics, const Horizon& horizon, const Tuning& tuning)
    : most(horizon.n_sendings()) {
  const std::size_t n_sendings = most.size();
  for (std::size_t k = n_sendings; k-- > 0;)
    most[k] =
        horizon.discount[k] + (logistics.stay < n_sendings - k ? most[k + logistics.stay] : 0);
  per_grade = most[0] / (kGrades - 1);
  reuse = 1 - 1 / most[0];
  hidden = std::min(tuning.hidden * reuse, 1.0F);
}

std::size_t WorthScale::grade(const float worth) const {
  return std::min(static_cast<std::size_t>(std::lround(worth / per_grade)), kGrades - 1);
}

std::vector<Layer> follow_layers(const Weighing& weighing, const WorthScale& scale,
                                 const std::size_t place, const Reach& reach, const Paths& lack,
                                 const double lowest) {
  const Logistics& logistics = weighing.logistics;
  std::vector<Layer> layers = cut_layers(logistics, reach, lack, lowest);
  std::vector<float> idling(lack.size());
  for (std::size_t k = 0; k < idling.size(); ++k)
    idling[k] = weighing.cost_of_idling(place, reach, k);
  Paths worth(lack.size() + 1);
  Paths sure(lack.size() + 1);
  for (Layer& layer : layers)
    follow_layer(logistics, scale, reach, lack, idling, worth, sure, layer);
  return layers;
}

}  // namespace allocast
