#ifndef ALLOCAST_SHIPPING_POLICY_LAYERS_H_
#define ALLOCAST_SHIPPING_POLICY_LAYERS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "shipping/weighing.h"

namespace allocast {

// A unit's worth is the patients that it serves, the later ones discounted. It is graded in even
// steps, so that units can be ranked by counting.
struct WorthScale {
  static constexpr std::size_t kGrades = 128;

  WorthScale(const Logistics& logistics, const Horizon& horizon, const Tuning& tuning);

  std::size_t grade(float worth) const;

  std::vector<float> most;  // The worth of a unit that is never idle, by when it is sent.
  float per_grade;
  float reuse;   // The share of such a unit's worth that comes after its first use.
  float hidden;  // The share of the spread between trajectories that waiting does not reveal.
};

using Grades = std::array<std::uint8_t, kTrajectories>;

// The units between two amounts sent to a place. Below 0 they are free units that it has already.
struct Layer {
  double from;
  double to;
  double sure = 0;    // What each serves before the next delivery, less its holding costs.
  double later = 0;   // Its mean worth after that, if the place were sent nothing more.
  Grades of_later{};  // That worth on each trajectory.
  Grades of_all{};    // The same, from the period of arrival.
};

// Layers from `lowest` to beyond all lack, each followed through the trajectories.
std::vector<Layer> follow_layers(const Weighing& weighing, const WorthScale& scale,
                                 std::size_t place, const Reach& reach, const Paths& lack,
                                 double lowest);

}  // namespace allocast

#endif
