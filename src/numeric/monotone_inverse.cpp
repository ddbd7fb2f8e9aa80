#include "numeric/monotone_inverse.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>

namespace allocast {
namespace {

struct Search {
  std::size_t goal;
  Bracket bracket;
};

// A value within noise of the goal ends the search only if the whole bracket is nearly level.
// Otherwise it may sit on a true plateau, whose left edge is the answer.
std::optional<double> answer(const Bracket& bracket, const MonotoneInverse::Goal& goal) {
  const Bracket::Point& low = bracket.low();
  const Bracket::Point& high = bracket.high();
  if (bracket.closed()) return high.at;
  if (!(high.value - low.value <= 1e7 * goal.noise)) return std::nullopt;
  if (high.value - goal.value <= goal.noise) return high.at;
  if (goal.value - low.value <= goal.noise) return low.at;
  return std::nullopt;
}

}  // namespace

MonotoneInverse::MonotoneInverse(BatchFunction rising, const double slack)
    : rising_(std::move(rising)), slack_(slack) {}

// Next to a pole, rounding alone makes large falls between points that all but coincide.
bool MonotoneInverse::falls(const Bracket::Point& from, const Bracket::Point& to) const {
  if (!(to.value < from.value) || to.at - from.at <= 1e-12 * to.at) return false;
  return std::isinf(from.value) || from.value - to.value > slack_ * (1 + std::abs(from.value));
}

void MonotoneInverse::remember(const std::vector<Bracket::Point>& points) {
  const auto by_place = [](const auto& a, const auto& b) { return a.at < b.at; };
  const auto added = known_.insert(known_.end(), points.begin(), points.end());
  std::sort(added, known_.end(), by_place);
  std::inplace_merge(known_.begin(), added, known_.end(), by_place);
  const auto same_place = [](const auto& a, const auto& b) { return a.at == b.at; };
  known_.erase(std::unique(known_.begin(), known_.end(), same_place), known_.end());
  for (std::size_t i = 1; i < known_.size(); ++i) {
    if (falls(known_[i - 1], known_[i])) throw NotMonotone(known_[i].at);
    known_[i].value = std::max(known_[i].value, known_[i - 1].value);
  }
}

void MonotoneInverse::scan(std::vector<double> points) {
  const std::vector<double> values = rising_(points);
  std::vector<Bracket::Point> found(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) found[i] = {points[i], values[i]};
  remember(found);
}

std::vector<double> MonotoneInverse::solve(const std::vector<Goal>& goals) {
  std::vector<double> answers(goals.size());
  std::vector<Search> open;
  for (std::size_t i = 0; i < goals.size(); ++i) {
    const auto high = std::partition_point(known_.begin(), known_.end(), [&](const auto& point) {
      return point.value < goals[i].value;
    });
    if (high == known_.begin() || high == known_.end()) {
      answers[i] = high == known_.begin() ? high->at : known_.back().at;
    } else {
      open.push_back({i, Bracket(*(high - 1), *high, goals[i].value, kFullResolution)});
    }
  }

  std::vector<Bracket::Point> ends;
  const auto finish = [&](const Search& search) {
    const std::optional<double> found = answer(search.bracket, goals[search.goal]);
    if (!found) return false;
    answers[search.goal] = *found;
    ends.insert(ends.end(), {search.bracket.low(), search.bracket.high()});
    return true;
  };
  while (true) {
    open.erase(std::remove_if(open.begin(), open.end(), finish), open.end());
    if (open.empty()) break;
    std::vector<double> trials(open.size());
    for (std::size_t i = 0; i < open.size(); ++i) trials[i] = open[i].bracket.next();
    const std::vector<double> values = rising_(trials);
    for (std::size_t i = 0; i < open.size(); ++i) {
      Bracket& bracket = open[i].bracket;
      const Bracket::Point point{trials[i], values[i]};
      if (falls(bracket.low(), point) || falls(point, bracket.high())) throw NotMonotone(point.at);
      values[i] < goals[open[i].goal].value ? bracket.raise_low(point) : bracket.lower_high(point);
    }
  }
  remember(ends);
  return answers;
}

}  // namespace allocast
