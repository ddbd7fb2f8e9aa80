#include "distribution/discrete_distribution.h"

#include <algorithm>
#include <utility>

namespace allocast {

DiscreteDistribution::DiscreteDistribution(std::vector<Atom> atoms) : steps_(std::move(atoms)) {
  std::sort(steps_.begin(), steps_.end(),
            [](const Atom& a, const Atom& b) { return a.value < b.value; });
  double total = 0;
  std::size_t kept = 0;
  for (const Atom atom : steps_) {
    if (atom.weight <= 0) continue;
    total += atom.weight;
    if (kept > 0 && steps_[kept - 1].value == atom.value) --kept;
    steps_[kept++] = {atom.value, total};
  }
  steps_.resize(kept);
  // Dividing last gives samples of any size the same double for the same fraction, so their
  // plateaus coincide and share the budget.
  for (Atom& step : steps_) step.weight /= total;
}

std::size_t DiscreteDistribution::step_reaching(const double p) const {
  // Distinct draws have even steps. Among thousands of forecasts, a bisection waits for memory.
  const auto even =
      std::min(steps_.size() - 1, static_cast<std::size_t>(p * static_cast<double>(steps_.size())));
  if (steps_[even].weight >= p && (even == 0 || steps_[even - 1].weight < p)) return even;
  const auto found = std::partition_point(steps_.begin(), steps_.end() - 1,
                                          [p](const Atom& step) { return step.weight < p; });
  return static_cast<std::size_t>(found - steps_.begin());
}

Sloped DiscreteDistribution::quantile(const Level& level) const {
  return {steps_[step_reaching(level.p)].value, 0};
}

void DiscreteDistribution::locate(const double p, Piece& piece) const {
  const std::size_t i = step_reaching(p);
  piece.set(Piece::Axis::kLevel, i == 0 ? Piece::kBeforeZero : steps_[i - 1].weight,
            steps_[i].weight, steps_[i].value);
}

double DiscreteDistribution::cdf(const double x) const {
  const auto after = std::partition_point(steps_.begin(), steps_.end(),
                                          [x](const Atom& step) { return step.value <= x; });
  return after == steps_.begin() ? 0 : (after - 1)->weight;
}

double DiscreteDistribution::survival_integral(const double from, const double to) const {
  auto step = std::partition_point(steps_.begin(), steps_.end(),
                                   [from](const Atom& atom) { return atom.value <= from; });
  double sum = 0;
  for (double at = from; step != steps_.end() && at < to; ++step) {
    const double next = std::min(step->value, to);
    sum += (next - at) * (step == steps_.begin() ? 1 : 1 - (step - 1)->weight);
    at = next;
  }
  return sum;
}

}  // namespace allocast
