#include "action/acts.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <tuple>

#include "action/chances.h"

namespace allocast {
namespace {

struct Places {
  std::size_t first;
  std::size_t end;
};

Places places_of(const ActionProblems& problems, const std::size_t problem) {
  return {static_cast<std::size_t>(problems.first_place[problem]),
          static_cast<std::size_t>(problems.first_place[problem + 1])};
}

// A chance that equals the ratio but for rounding does not exceed it.
bool exceeds(const double chance, const double ratio) {
  return chance - ratio > std::min(1e-13, 1e-6 * ratio);
}

// From -1 to 1, so that it is the same in any units, and finite for a threshold of 0.
double excess(const double median, const double threshold) {
  const double size = std::abs(median) + threshold;
  return size > 0 && std::isfinite(size) ? (median - threshold) / size : 0;
}

void choose(const ActionProblems& problems, const Places places, const double ratio,
            std::vector<std::size_t>& chosen) {
  chosen.clear();
  for (std::size_t i = places.first; i < places.end; ++i) {
    if (exceeds(problems.chance[i], ratio)) chosen.push_back(i);
  }
  if (chosen.size() <= problems.most) return;
  const auto order = [&](const std::size_t i) {
    return std::tuple(problems.loss[i] * (ratio - problems.chance[i]),
                      -excess(problems.median[i], problems.threshold[i]), i);
  };
  std::nth_element(chosen.begin(), chosen.begin() + static_cast<std::ptrdiff_t>(problems.most),
                   chosen.end(),
                   [&](const std::size_t a, const std::size_t b) { return order(a) < order(b); });
  chosen.resize(problems.most);
}

// The losses of a problem's events: those that the oracle prevents, and those beyond its reach.
struct Events {
  int count;
  double prevented;
  double suffered;
};

Events find_events(const ActionProblems& problems, const Places places, const double* const need,
                   int* const event) {
  std::vector<double> losses;
  for (std::size_t i = places.first; i < places.end; ++i) {
    event[i] = static_cast<int>(need[i] > highest_within(problems.threshold[i]));
    if (event[i] != 0) losses.push_back(problems.loss[i]);
  }
  std::sort(losses.begin(), losses.end(), std::greater<>());
  const auto reach =
      losses.begin() + static_cast<std::ptrdiff_t>(std::min(problems.most, losses.size()));
  return {static_cast<int>(losses.size()), std::accumulate(losses.begin(), reach, 0.0),
          std::accumulate(reach, losses.end(), 0.0)};
}

}  // namespace

void choose_acts(const ActionProblems& problems, Heartbeat& heartbeat, int* acts) {
  std::vector<std::size_t> chosen;
  for (std::size_t problem = 0; problem < problems.n_problems; ++problem) {
    const Places places = places_of(problems, problem);
    const std::size_t size = places.end - places.first;
    for (const double ratio : problems.ratios) {
      choose(problems, places, ratio, chosen);
      std::fill_n(acts, size, 0);
      for (const std::size_t i : chosen) acts[i - places.first] = 1;
      acts += size;
      heartbeat.beat(size + 1);
    }
  }
}

void score_acts(const ActionProblems& problems, const double* const need, Heartbeat& heartbeat,
                const ActionScores& output) {
  std::fill_n(output.acted, problems.n_places(), 0.0);
  std::vector<std::size_t> chosen;
  std::size_t cell = 0;
  for (std::size_t problem = 0; problem < problems.n_problems; ++problem) {
    const Places places = places_of(problems, problem);
    const Events events = find_events(problems, places, need, output.event);
    for (const double ratio : problems.ratios) {
      choose(problems, places, ratio, chosen);
      int hits = 0;
      double prevented = 0;
      double needless = 0;
      for (const std::size_t i : chosen) {
        hits += output.event[i];
        (output.event[i] != 0 ? prevented : needless) += problems.loss[i];
        ++output.acted[i];
      }
      // The oracle's own losses, added in another order, must score exactly 0.
      const double gap = events.prevented - prevented;
      const double missed = gap > 1e-14 * events.prevented ? gap : 0;
      output.score[cell] = ratio * needless + (1 - ratio) * missed;
      output.oracle[cell] = ratio * events.prevented + events.suffered;
      output.hits[cell] = hits;
      output.misses[cell] = events.count - hits;
      output.false_alarms[cell] = static_cast<int>(chosen.size()) - hits;
      ++cell;
      heartbeat.beat(places.end - places.first + 1);
    }
  }
  const auto n_ratios = static_cast<double>(problems.ratios.size());
  for (std::size_t i = 0; i < problems.n_places(); ++i) output.acted[i] /= n_ratios;
}

}  // namespace allocast
