#include "outlook/track_record.h"

#include <algorithm>
#include <cmath>

namespace allocast {
namespace {

// R/outlook-basis.R reads the rounds of this many days and periods before the first.
constexpr double kDaysRemembered = 112;
constexpr double kFewestPeriods = 12;

// Horizons are learned in groups that start at these steps.
constexpr std::array<std::size_t, 8> kGroups{0, 1, 2, 3, 4, 6, 9, 14};

constexpr double kMeanSize = 0.7978845608;  // Of a standard normal error.

constexpr double kFirstCorrelation = 0.6;
constexpr double kFirstRounds = 2;

constexpr double kShiftDays = 7;
constexpr double kShiftKept = 0.7;
constexpr double kShiftRounds = 0.3;
constexpr double kScaleDays = 21;
constexpr double kScaleRounds = 1;
constexpr double kFirstScale = 1.2;
constexpr double kBorrowed = 0.5;
constexpr double kFewPlaces = 10;
constexpr double kFirstTails = 0.05;
constexpr double kTailsByScale = 0.1;
constexpr double kMostTails = 0.1;
constexpr double kMeanSlack = 0.02;
constexpr float kLargestError = 10;

std::size_t group_of(const std::size_t step) {
  return static_cast<std::size_t>(std::upper_bound(kGroups.begin(), kGroups.end(), step) -
                                  kGroups.begin() - 1);
}

struct WeightedMean {
  double sum = 0;
  double weight = 0;

  void add(const double value, const double by) {
    sum += by * value;
    weight += by;
  }
  double with_prior(const double prior, const double by) const {
    return (sum + by * prior) / (weight + by);
  }
};

}  // namespace

std::size_t periods_remembered(const double days) {
  return static_cast<std::size_t>(std::max(kFewestPeriods, std::ceil(kDaysRemembered / days)));
}

void Persistence::add(const float earlier, const float later) {
  const double a = std::clamp(earlier, -Marginal::kReach, Marginal::kReach);
  const double b = std::clamp(later, -Marginal::kReach, Marginal::kReach);
  product_ += a * b;
  square_ += (a * a + b * b) / 2;
}

void Persistence::close_round() {
  rounds_ += square_ > square_before_ ? 1 : 0;
  square_before_ = square_;
}

float Persistence::correlation() const {
  const double seen = square_ > 0 ? std::max(0.0, product_ / square_) : 0;
  return static_cast<float>(
      WeightedMean{seen * rounds_, rounds_}.with_prior(kFirstCorrelation, kFirstRounds));
}

Correction::Correction(const Terms& terms) : terms_(terms) {
  for (std::size_t i = 0; i < probits_.size(); ++i) probits_[i] = moved(Marginal::probit(i));
}

// The divisor keeps the mean size of an error, whatever the tails.
float Correction::moved(const float z) const {
  return terms_.shift + terms_.scale * z * (1 + terms_.tails * z * z) / (1 + 2 * terms_.tails);
}

void Correction::apply(StepForecast& forecast) const {
  const Marginal own = forecast.marginal;
  Marginal& corrected = forecast.marginal;
  for (std::size_t i = 0; i < probits_.size(); ++i)
    corrected.quantiles[i] = as_need(own.far_at(probits_[i]));
  // Stretching a skewed forecast raises its mean, though no count has asked for that.
  const float mean = corrected.mean();
  const float allowed =
      std::clamp(mean, terms_.least_mean * own.mean(), terms_.most_mean * own.mean());
  const double factor = mean > 0 ? static_cast<double>(allowed) / mean : 1;
  for (float& quantile : corrected.quantiles) quantile = as_need(quantile * factor);
  for (float& draw : forecast.draws) {
    const float z = std::clamp(own.probit_of(draw), -Marginal::kReach, Marginal::kReach);
    draw = corrected.at(z);
  }
}

TrackRecord::TrackRecord(const double days)
    : days_(days), cells_(periods_remembered(days) * kGroups.size()) {}

void TrackRecord::add(const std::size_t step, const std::size_t age, const Marginal::Error error,
                      const float mean, const float outcome) {
  Cell& cell = cells_.at((age - 1) * kGroups.size() + group_of(step));
  cell.n += 1;
  cell.probit += std::clamp(error.probit, -kLargestError, kLargestError);
  cell.size += std::min(error.size, kLargestError);
  cell.mean += mean;
  cell.outcome += outcome;
}

Correction TrackRecord::correction(const std::size_t step) const {
  const auto own = static_cast<double>(group_of(step));
  WeightedMean shift;
  WeightedMean size;
  WeightedMean ratio;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const Cell& cell = cells_[i];
    if (cell.n == 0) continue;
    const std::size_t group = i % kGroups.size();
    const std::size_t periods_ago = i / kGroups.size();
    const double days = days_ * static_cast<double>(periods_ago);
    const double weight = cell.n / (cell.n + kFewPlaces) *
                          std::pow(kBorrowed, std::abs(static_cast<double>(group) - own));
    const double fresh = weight * std::exp2(-days / kShiftDays);
    shift.add(cell.probit / cell.n, fresh);
    if (cell.mean > 0) ratio.add(cell.outcome / cell.mean, fresh);
    size.add(cell.size / cell.n / kMeanSize, weight * std::exp2(-days / kScaleDays));
  }
  const double scale = size.with_prior(kFirstScale, kScaleRounds);
  const double tails = WeightedMean{0, size.weight}.with_prior(kFirstTails, kScaleRounds) +
                       kTailsByScale * std::max(0.0, scale - 1);
  const double run = ratio.with_prior(1, kShiftRounds);
  return Correction({static_cast<float>(kShiftKept * shift.with_prior(0, kShiftRounds)),
                     static_cast<float>(scale), static_cast<float>(std::min(tails, kMostTails)),
                     static_cast<float>(std::min(run, 1.0) - kMeanSlack),
                     static_cast<float>(std::max(run, 1.0) + kMeanSlack)});
}

}  // namespace allocast
