#ifndef ALLOCAST_DISTRIBUTION_LEVEL_H_
#define ALLOCAST_DISTRIBUTION_LEVEL_H_

namespace allocast {

// A probability level, held so that neither tail loses precision. Real plans lie hundreds of
// standard deviations out, where p and s are exactly 0 or 1 and only z tells levels apart.
struct Level {
  double p;     // Probability below.
  double s;     // Probability above.
  double z;     // Standard normal quantile.
  double rate;  // dp/dz.

  static Level from_probit(double z);
  static Level from_probabilities(double p, double s);
  static Level from_probability(const double p) { return from_probabilities(p, 1 - p); }
  static Level from_log_p(double log_p) { return from_log_s(log_p).mirrored(); }
  static Level from_log_s(double log_s);

  Level mirrored() const { return {s, p, -z, rate}; }
  double log_p() const { return mirrored().log_s(); }
  double log_s() const;
};

double normal_density(double z);
double normal_survival(double z);
double normal_log_survival(double z);

// The integral of the survival from z upwards.
double normal_shortfall(double z);

// The z with probability `s` above it.
double normal_upper_quantile(double s);

// The z whose upper tail is `factor` times that of `level`.
double scaled_upper_probit(const Level& level, double factor);

}  // namespace allocast

#endif
