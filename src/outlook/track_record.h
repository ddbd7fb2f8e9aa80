#ifndef ALLOCAST_OUTLOOK_TRACK_RECORD_H_
#define ALLOCAST_OUTLOOK_TRACK_RECORD_H_

#include <array>
#include <cstddef>
#include <set>
#include <vector>

#include "outlook/marginal.h"
#include "outlook/tuning.h"

namespace allocast {

// Errors are forgotten after this many periods of so many `days`.
std::size_t periods_remembered(double days);

// The correlation of errors at successive horizons: of pairs of probits, and with no record.
class Persistence {
 public:
  // The later error is of the period `age` periods ago.
  void add(float earlier, float later, std::size_t age);
  double correlation() const;

 private:
  // Taken about 0, not about the mean, since a bias persists too.
  double product_ = 0;
  double square_ = 0;
  std::set<std::size_t> ages_;  // Periods are the evidence, whether one round or many saw them.
};

// How one horizon's forecasts are corrected. The corrected quantile at a probit is the forecast's
// own at another.
class Correction {
 public:
  struct Terms {
    float shift = 0;
    float scale = 1;
    float tails = 0;  // How much heavier than a normal's the errors' tails are.
    // The mean stays between these multiples of the forecast's own.
    float least_mean = 1;
    float most_mean = 1;
    bool is_whole = false;  // Whether need comes in whole numbers.
  };

  explicit Correction(const Terms& terms);

  // Corrects its draws too.
  void apply(StepForecast& forecast) const;

 private:
  float moved(float z) const;

  Terms terms_;
  std::array<float, Marginal::kSize> probits_{};
};

// What a model's errors have shown by one period.
class TrackRecord {
 public:
  // One forecast, for `step` periods after its round and `age` periods ago.
  struct Miss {
    std::size_t step;
    std::size_t age;
    Marginal::Error error;
    float mean;
    float outcome;
  };

  TrackRecord(const std::vector<Miss>& misses, double days, const Tuning& tuning);

  Correction correction(std::size_t step, bool is_whole) const;

 private:
  // The errors at one group of horizons for one period.
  struct Cell {
    double n = 0;
    double probit = 0;
    double square = 0;
    double mean = 0;
    double outcome = 0;
  };

  // The cells in proportion to their say about one group of horizons.
  struct Summary;
  Summary summary(std::size_t group, bool of_run) const;
  double weight_of(std::size_t cell, std::size_t group, bool of_run) const;

  double days_;
  Tuning tuning_;
  std::vector<Cell> cells_;  // By age, then group.
  std::size_t first_step_;   // The least that has an error.
};

}  // namespace allocast

#endif
