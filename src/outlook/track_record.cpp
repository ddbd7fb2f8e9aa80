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

// With no record, and how many rounds that counts for.
constexpr double kFirstCorrelation = 0.6;
constexpr double kFirstRounds = 2;

constexpr double kMostTails = 0.12;

// The mean may move by this share with no sign from the counts, so that a correction that is all
// but nothing does not scale every quantile.
constexpr double kMeanSlack = 0.02;

// A shift of about this many probits is noise, however many places show it.
constexpr double kLeastNoise = 0.1;

// The share of a mean error that is believed, given the variance that chance would give it.
double believed(const double mean, const double variance) {
  return mean * mean / (mean * mean + variance + kLeastNoise * kLeastNoise);
}

// Further out, an error says no more than that one forecast was of no use. A model whose errors are
// all far out can still be widened to fit them.
float largest_error(const std::vector<TrackRecord::Miss>& misses) {
  constexpr float kUsually = 10;
  constexpr float kMedians = 6;
  constexpr float kAtMost = 1e6;
  std::vector<float> sizes{0};
  for (const TrackRecord::Miss& miss : misses) sizes.push_back(std::abs(miss.error.probit));
  const auto middle = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 2);
  std::nth_element(sizes.begin(), middle, sizes.end());
  return std::clamp(kMedians * *middle, kUsually, kAtMost);
}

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

void Persistence::add(const float earlier, const float later, const std::size_t age) {
  const double a = std::clamp(earlier, -Marginal::kReach, Marginal::kReach);
  const double b = std::clamp(later, -Marginal::kReach, Marginal::kReach);
  product_ += a * b;
  square_ += (a * a + b * b) / 2;
  ages_.insert(age);
}

double Persistence::correlation() const {
  const double seen = square_ > 0 ? std::max(0.0, product_ / square_) : 0;
  const auto n = static_cast<double>(ages_.size());
  return WeightedMean{seen * n, n}.with_prior(kFirstCorrelation, kFirstRounds);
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
  // A need of 5 that became 5.01 would count as short of 5 units.
  const auto kept = [&](const double need) {
    return as_need(terms_.is_whole ? std::round(need) : need);
  };
  for (float& quantile : corrected.quantiles) quantile = kept(quantile * factor);
  for (float& draw : forecast.draws) {
    const float z = std::clamp(own.probit_of(draw), -Marginal::kReach, Marginal::kReach);
    draw = kept(corrected.at(z));
  }
}

TrackRecord::TrackRecord(const std::vector<Miss>& misses, const double days, const Tuning& tuning)
    : days_(days),
      tuning_(tuning),
      cells_(periods_remembered(days) * kGroups.size()),
      first_step_(kGroups.back()) {
  const float largest = largest_error(misses);
  for (const Miss& miss : misses) {
    const std::size_t group = group_of(miss.step);
    Cell& cell = cells_.at((miss.age - 1) * kGroups.size() + group);
    cell.n += 1;
    cell.probit += std::clamp(miss.error.probit, -largest, largest);
    cell.square += std::min(miss.error.square, largest * largest);
    cell.mean += miss.mean;
    cell.outcome += miss.outcome;
    first_step_ = std::min(first_step_, kGroups[group]);
  }
}

struct TrackRecord::Summary {
  double weeks = 0;
  double n = 0;  // About as many errors as would tell as much, if they were independent.
  double probit = 0;
  double swing = 0;  // The variance of the cells' mean probits.
  double ratio = 1;  // Of the counts to the forecasts' means.
};

// A run is as old as the round that began it, counted from the model's nearest horizon. So far
// horizons mostly learn of it from near ones.
double TrackRecord::weight_of(const std::size_t cell, const std::size_t group,
                              const bool of_run) const {
  const std::size_t own = cell % kGroups.size();
  const std::size_t age = cell / kGroups.size() + (of_run ? kGroups[own] - first_step_ : 0);
  const double half_life = of_run ? tuning_.run_half_life : tuning_.error_half_life;
  const double n = cells_[cell].n;
  // Monthly errors are no staler, for a monthly forecast, than fortnightly ones.
  const double days = of_run ? days_ : std::min(days_, 14.0);
  return n / (n + tuning_.few_places) * std::min(1.0, days_ / 7) *
         std::pow(tuning_.borrowed, static_cast<double>(own > group ? own - group : group - own)) *
         std::exp2(-days * static_cast<double>(age) / half_life);
}

TrackRecord::Summary TrackRecord::summary(const std::size_t group, const bool of_run) const {
  Summary all;
  double outcome = 0;
  double mean = 0;
  double sampling = 0;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const Cell& cell = cells_[i];
    if (cell.n == 0) continue;
    const double weight = weight_of(i, group, of_run);
    const double probit = cell.probit / cell.n;
    all.weeks += weight;
    all.probit += weight * probit;
    all.swing += weight * probit * probit;
    // Cells of one period share its counts.
    sampling += weight * std::sqrt(weight) / cell.n;
    outcome += weight * cell.outcome;
    mean += weight * cell.mean;
  }
  if (!(sampling > 0)) return {};
  all.n = all.weeks * std::sqrt(all.weeks) / sampling;
  all.probit /= all.weeks;
  all.swing = std::max(0.0, all.swing / all.weeks - all.probit * all.probit);
  if (mean > 0) all.ratio = outcome / mean;
  return all;
}

Correction TrackRecord::correction(const std::size_t step, const bool is_whole) const {
  const std::size_t group = group_of(step);
  const Summary all = summary(group, false);
  const double of_steady =
      all.weeks / (all.weeks + tuning_.first_weeks / 2) *
      believed(all.probit, tuning_.steadiness * all.swing + 1 / std::max(all.n, 1.0));
  const double steady = of_steady * all.probit;

  // A mean of deviations, not of variances, so that one wild round is soon outweighed.
  WeightedMean deviation;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const Cell& cell = cells_[i];
    if (cell.n == 0) continue;
    const double variance = (cell.square - 2 * steady * cell.probit) / cell.n + steady * steady;
    // The root of a variance from few errors is too small by about this factor.
    deviation.add(std::sqrt(std::max(variance, 0.0)) * (1 + 0.25 / cell.n),
                  weight_of(i, group, false));
  }
  const double scale = deviation.with_prior(tuning_.first_scale, tuning_.first_weeks);
  const double tails =
      WeightedMean{0, all.weeks}.with_prior(tuning_.first_tails, tuning_.first_weeks) +
      tuning_.tails_by_scale * std::max(0.0, scale - 1);

  const Summary late = summary(group, true);
  const double gap = late.probit - steady;
  const double of_run = late.weeks / (late.weeks + tuning_.run_doubt) *
                        believed(gap, scale * scale / std::max(late.n, 1.0));
  const double run = of_run * gap * (gap > 0 ? tuning_.run_up : tuning_.run_down);
  // A run's doubt grows as a random walk's does, for four weeks.
  const double reach = std::sqrt(std::min(1 + static_cast<double>(step) * days_ / 7, 4.0));

  const double by_steady = 1 + of_steady * (all.ratio - 1);
  const double so_far = 1 + of_run * (late.ratio - 1);
  const double by_run = std::min(std::pow(so_far, tuning_.run_growth * reach),
                                 std::max<double>(so_far, tuning_.most_growth));
  return Correction({static_cast<float>(steady + run),
                     static_cast<float>(std::hypot(scale, tuning_.run_spread * run * reach)),
                     static_cast<float>(std::min(tails, kMostTails)),
                     static_cast<float>(std::min({1.0, by_steady, by_run}) - kMeanSlack),
                     static_cast<float>(std::max({1.0, by_steady, by_run}) + kMeanSlack),
                     is_whole});
}

}  // namespace allocast
