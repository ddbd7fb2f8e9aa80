#include "distribution/forecast_table.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "distribution/discrete_distribution.h"

namespace allocast {
namespace {

// A probability that was summed can miss 0 or 1, or its neighbour, by this much.
constexpr double kProbabilityTolerance = 1e-8;
// Hubs round each probability, so totals miss 1 by a little.
constexpr double kPmfTolerance = 0.02;
// Sums and squares of amounts up to here cannot overflow.
constexpr double kLargestValue = 1e100;

// The checks of one forecast's entries.
class Inspection {
 public:
  Inspection(const std::size_t forecast, std::vector<Entry>& entries, Findings& findings)
      : forecast_(forecast), entries_(entries), findings_(findings), first_(findings.size()) {}

  bool usable() const { return usable_; }

  void report(const Fault fault, const double at) {
    usable_ = usable_ && fault == Fault::kRepeatedRows;
    for (std::size_t i = first_; i < findings_.size(); ++i) {
      if (findings_[i].fault == fault) return;
    }
    findings_.push_back({forecast_, fault, at});
  }

  template <typename Predicate>
  void reject(const Fault fault, const Predicate& is_bad) {
    const auto remove = [&](const Entry& entry) {
      if (!is_bad(entry)) return false;
      report(fault, entry.id);
      return true;
    };
    entries_.erase(std::remove_if(entries_.begin(), entries_.end(), remove), entries_.end());
  }

  void sort_and_merge(const double id_tolerance) {
    const auto near = [=](const Entry& a, const Entry& b) { return b.id - a.id <= id_tolerance; };
    if (std::adjacent_find(entries_.begin(), entries_.end(), near) == entries_.end()) return;
    std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
      return a.id < b.id || (a.id == b.id && a.value < b.value);
    });
    const auto repeats = [&](const Entry& a, const Entry& b) {
      if (!near(a, b)) return false;
      const bool same = std::abs(a.value - b.value) <= 1e-12 * std::abs(a.value);
      report(same ? Fault::kRepeatedRows : Fault::kConflictingRows, a.id);
      return true;
    };
    entries_.erase(std::unique(entries_.begin(), entries_.end(), repeats), entries_.end());
  }

  // Sorts the values among the ids. A fall of more than `tolerance` is a fault.
  void make_rising(const Fault fault, const double tolerance) {
    bool sorted = true;
    for (std::size_t i = 1; i < entries_.size(); ++i) {
      const double fall = entries_[i - 1].value - entries_[i].value;
      if (fall > tolerance) report(fault, entries_[i].id);
      sorted = sorted && fall <= 0;
    }
    if (sorted) return;
    std::vector<double> values(entries_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = entries_[i].value;
    std::sort(values.begin(), values.end());
    for (std::size_t i = 0; i < values.size(); ++i) entries_[i].value = values[i];
  }

  void check_probabilities_of_amounts() {
    reject(Fault::kNotAmounts, [](const Entry& e) { return !(std::abs(e.id) <= kLargestValue); });
    reject(Fault::kBadProbability, [](const Entry& e) {
      return e.value < -kProbabilityTolerance || e.value > 1 + kProbabilityTolerance;
    });
    for (Entry& entry : entries_) entry.value = std::clamp(entry.value, 0.0, 1.0);
    sort_and_merge(0);
  }

 private:
  std::size_t forecast_;
  std::vector<Entry>& entries_;
  Findings& findings_;
  std::size_t first_;
  bool usable_ = true;
};

// A file that stores 0.025 as a 32-bit float gives 0.025000000372529, in full or to 15 digits.
double intended_level(const double level) {
  const auto stored = static_cast<float>(level);
  if (std::abs(level - stored) > 1e-14 * level) return level;
  const double rounded = std::round(level * 1e6) / 1e6;
  return static_cast<float>(rounded) == stored ? rounded : level;
}

void copy_rows(const ForecastTable& table, const std::size_t forecast,
               std::vector<Entry>& entries) {
  const int first = table.first_run[forecast];
  const int end = table.first_run[forecast + 1];
  entries.resize(std::accumulate(table.run_length + first, table.run_length + end, std::size_t{0}));
  Entry* entry = entries.data();
  for (int run = first; run < end; ++run) {
    const double* const ids = table.id + table.run_start[run];
    const double* const values = table.value + table.run_start[run];
    for (int row = 0; row < table.run_length[run]; ++row) *entry++ = {ids[row], values[row]};
  }
}

// Whether the quantiles are finite, in order, and at just these levels, so that no check can fail.
bool rise_through(const std::vector<Entry>& quantiles, const std::vector<double>& levels) {
  if (quantiles.size() != levels.size()) return false;
  double last = -kLargestValue;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (!(quantiles[i].id == levels[i] && quantiles[i].value >= last)) return false;
    last = quantiles[i].value;
  }
  return last <= kLargestValue;
}

// A cdf's thresholds are quantiles at its probabilities. Of those at 0 or 1, the innermost count.
void cdf_to_quantiles(std::vector<Entry>& entries) {
  for (Entry& entry : entries) std::swap(entry.id, entry.value);
  const auto full = std::find_if(entries.begin(), entries.end() - 1,
                                 [](const Entry& entry) { return entry.id >= 1 - 1e-14; });
  if (full->id >= 1 - 1e-14) full->id = 1;
  entries.erase(full + 1, entries.end());
  const auto started = std::find_if(entries.begin() + 1, entries.end(),
                                    [](const Entry& entry) { return entry.id > 0; });
  entries.erase(entries.begin(), started - 1);
}

DistributionPointer build_from_quantiles(const QuantileRules& rules, ForecastBuffer& buffer) {
  std::shared_ptr<ForecastBlock>& block = buffer.block;
  if (!block || block->size() == block->capacity()) block = std::make_shared<ForecastBlock>();
  return {block, &block->emplace_back(buffer.entries, rules, buffer.tails)};
}

}  // namespace

const Entry* entry_at_level(const std::vector<Entry>& quantiles, const double level) {
  const auto found = std::partition_point(quantiles.begin(), quantiles.end(), [&](const Entry& e) {
    return e.id < level - kLevelTolerance;
  });
  return found != quantiles.end() && found->id <= level + kLevelTolerance ? &*found : nullptr;
}

// Absolute tolerances would merge all the quantiles of a problem stated in tiny units, so they
// shrink once its largest value is under 0.01.
QuantileRules ForecastTable::rules_for(const std::size_t first, const std::size_t end) const {
  constexpr double kOrdinary = 0.01;
  double largest = 0;
  for (std::size_t forecast = first; forecast < end && largest < kOrdinary; ++forecast) {
    const double* const amount = type_of(forecast) == ForecastType::kCdf ? id : value;
    for (int run = first_run[forecast]; run < first_run[forecast + 1]; ++run) {
      // From the end, where the largest quantile is.
      for (int row = run_start[run] + run_length[run];
           row-- > run_start[run] && largest < kOrdinary;) {
        largest = std::max(largest, std::abs(amount[row]));
      }
    }
  }
  QuantileRules rules;
  rules.tail = tail;
  const double shrink = std::clamp(largest / kOrdinary, 1e-100, 1.0);
  rules.ties.tie_tolerance *= shrink;
  rules.ties.zero_tolerance *= shrink;
  return rules;
}

bool ForecastTable::read(const std::size_t forecast, const QuantileRules& rules,
                         ForecastBuffer& buffer, Findings& findings) const {
  const ForecastType kind = type_of(forecast);
  std::vector<Entry>& entries = buffer.entries;
  if (!has_rows(forecast) || kind == ForecastType::kGiven) {
    entries.clear();
    return has_rows(forecast);
  }
  copy_rows(*this, forecast, entries);
  if (kind == ForecastType::kQuantile && rise_through(entries, buffer.checked_levels)) {
    return !entries.empty();
  }

  Inspection inspection(forecast, entries, findings);
  inspection.reject(Fault::kMissingValue,
                    [](const Entry& entry) { return !(std::abs(entry.value) <= kLargestValue); });
  if (kind == ForecastType::kQuantile) {
    inspection.reject(Fault::kBadLevel, [](const Entry& e) { return !(e.id >= 0 && e.id <= 1); });
    for (Entry& entry : entries) entry.id = intended_level(entry.id);
    inspection.sort_and_merge(kLevelTolerance);
    inspection.make_rising(Fault::kCrossing,
                           sort_quantiles ? 2 * kLargestValue : rules.ties.tie_tolerance);
    buffer.checked_levels.resize(entries.size());
    for (std::size_t i = 0; i < entries.size(); ++i) buffer.checked_levels[i] = entries[i].id;
  } else if (kind == ForecastType::kCdf) {
    inspection.check_probabilities_of_amounts();
    inspection.make_rising(Fault::kFallingCdf, kProbabilityTolerance);
  } else if (kind == ForecastType::kPmf) {
    inspection.check_probabilities_of_amounts();
    double total = 0;
    for (const Entry& entry : entries) total += entry.value;
    if (inspection.usable() && std::abs(total - 1) > kPmfTolerance) {
      inspection.report(Fault::kPmfTotal, total);
    }
  } else {
    // Draws without a number are all different; a point forecast has only one row to give.
    double unnumbered = -1e15;
    for (Entry& entry : entries) {
      if (kind != ForecastType::kSample) entry.id = 0;
      if (!std::isfinite(entry.id)) entry.id = unnumbered++;
    }
    inspection.sort_and_merge(0);
  }
  return inspection.usable() && !entries.empty();
}

DistributionPointer ForecastTable::build(const std::size_t forecast, const QuantileRules& rules,
                                         ForecastBuffer& buffer, Findings& findings) const {
  if (!read(forecast, rules, buffer, findings)) return nullptr;
  std::vector<Entry>& entries = buffer.entries;
  const ForecastType kind = type_of(forecast);
  if (kind == ForecastType::kGiven) return given.at(forecast);

  if (kind == ForecastType::kQuantile || kind == ForecastType::kCdf) {
    QuantileRules own_rules = rules;
    if (kind == ForecastType::kCdf) {
      cdf_to_quantiles(entries);
      own_rules.ties.two_values_are_masses = false;
    }
    if (tail == TailFamily::kLognormal && entries.front().value <= -rules.ties.zero_tolerance) {
      findings.push_back({forecast, Fault::kNegativeForLognormal, entries.front().value});
      return nullptr;
    }
    return build_from_quantiles(own_rules, buffer);
  }

  std::vector<DiscreteDistribution::Atom> atoms(entries.size());
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Entry& entry = entries[i];
    atoms[i] = kind == ForecastType::kPmf ? DiscreteDistribution::Atom{entry.id, entry.value}
                                          : DiscreteDistribution::Atom{entry.value, 1};
  }
  return std::make_shared<DiscreteDistribution>(std::move(atoms));
}

}  // namespace allocast
