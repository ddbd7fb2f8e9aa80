#include "outlook/counts_level.h"

#include <algorithm>
#include <array>

namespace allocast {
namespace {

using Eigen::Index;

constexpr Index kMemories = 6;

// Every place's level under each memory, and how far each has missed.
class Memories {
 public:
  Memories(const History& history, const Tuning& tuning)
      : history_(history),
        tuning_(tuning),
        root_(Panel::Zero(history.n_places(), kMemories)),
        evidence_(root_),
        miss_(root_),
        weight_(root_),
        n_judged_(PerPlace::Zero(history.n_places())) {
    float half_life = tuning.shortest_memory;
    for (float& kept : kept_) {
      kept = history.kept(half_life);
      half_life *= tuning.memory_step;
    }
  }

  void see(const Index t, const Levels& levels) {
    const auto root = history_.roots.col(t);
    const auto known = history_.known.col(t);
    const auto factor = levels.factor.col(t);
    const float kept = history_.kept(tuning_.record_half_life);
    n_judged_ = kept * n_judged_ + levels.judged.col(t);
    for (Index k = 0; k < kMemories; ++k) {
      work_ = root - root_.col(k) * factor;
      miss_.col(k) = kept * miss_.col(k) + levels.judged.col(t) * work_.square();
      evidence_.col(k) = (kept_[k] * evidence_.col(k) + known * factor).max(History::kTiny);
      root_.col(k) += known * work_ / evidence_.col(k);
    }
  }

  // Weighs the memories anew, and gives the mean root.
  PerPlace level() {
    const float least = 0.1F * history_.unit;
    work_ = (miss_.col(kMemories / 2) + least).inverse();
    // A place whose counts never moved cannot tell the memories apart.
    const PerPlace say = n_judged_ * (1 - least * work_);
    const float n_all = say.sum();
    const float per_say = std::min(tuning_.others_say, n_all) / (n_all + History::kTiny);
    for (Index k = 0; k < kMemories; ++k) {
      weight_.col(k) = ((miss_.col(k) + least) * work_).log();
      const float of_all = (weight_.col(k) * say).sum() * per_say;
      weight_.col(k) = tuning_.own_say * n_judged_ * weight_.col(k) + of_all;
    }
    work_ = weight_.col(0);
    for (Index k = 1; k < kMemories; ++k) work_ = work_.min(weight_.col(k));
    PerPlace sum = PerPlace::Zero(work_.size());
    total_ = sum;
    for (Index k = 0; k < kMemories; ++k) {
      weight_.col(k) = (work_ - weight_.col(k)).max(-30.0F).exp();
      total_ += weight_.col(k);
      sum += weight_.col(k) * root_.col(k);
    }
    return (sum / total_).max(0.0F);
  }

  // The mean of the counts themselves, under the latest weights.
  PerPlace mean(const Panel& factors) const {
    PerPlace mean = PerPlace::Zero(history_.n_places());
    for (Index k = 0; k < kMemories; ++k) {
      PerPlace own = PerPlace::Zero(mean.size());
      PerPlace evidence = own;
      for (Index t = 0; t < history_.n_periods(); ++t) {
        const auto known = history_.known.col(t);
        evidence = (kept_[k] * evidence + known * factors.col(t)).max(History::kTiny);
        own += known * (history_.counts.col(t) - own * factors.col(t)) / evidence;
      }
      mean += weight_.col(k) * own;
    }
    return (mean / total_).max(0.0F);
  }

 private:
  const History& history_;
  const Tuning& tuning_;
  std::array<float, kMemories> kept_{};
  Panel root_;
  Panel evidence_;  // The weight of the counts behind each of those.
  Panel miss_;
  Panel weight_;
  PerPlace total_;     // Of the weights.
  PerPlace n_judged_;  // The counts in `miss_`, less what is forgotten.
  PerPlace work_;
};

// Regresses errors on each level's gap from the mean of all. Places that differ only by chance
// close all of the gap, and a place that has kept its distance closes none.
void borrow_from_others(const History& history, const Tuning& tuning, Levels& levels) {
  const Index now = history.n_periods();
  const Panel is_seen = levels.n_seen.min(1.0F);
  const Panel centre = (is_seen * levels.root).colwise().sum() / is_seen.colwise().sum().max(1.0F);
  const Panel gaps = centre.replicate(history.n_places(), 1) - levels.root;
  const Panel errors = levels.errors(history);
  const Panel weights = levels.judged * history.recency(tuning.record_half_life);
  const Panel pull = gaps.leftCols(now) * levels.factor;
  const PerPlace xx = (weights * pull.square()).rowwise().sum();
  const PerPlace xy = (weights * pull * errors).rowwise().sum();
  const PerPlace yy = (weights * errors.square()).rowwise().sum();
  const PerPlace n = weights.rowwise().sum();
  const float noise = yy.sum() / (n.sum() + History::kTiny) + History::kTiny;
  const float usual = std::clamp(xy.sum() / (xx.sum() + 2 * noise), 0.0F, 0.999F);

  // The others count for this many of a place's own counts, so a short series borrows more.
  const float year = kDaysInYear / history.days;
  const float n_usual =
      (weights * levels.n_seen.leftCols(now).min(year)).sum() / (n.sum() + History::kTiny);
  const float worth = n_usual * usual / (1 - usual);
  // A place's own slope counts once its gaps stand out from its errors.
  const PerPlace doubt = tuning.distance_doubt * (yy + noise / 100) / (n + 0.01F);
  const PerPlace own = xx / (xx + doubt);
  const PerPlace seen = (xy / (xx + History::kTiny)).max(0.0F).min(1.0F);
  PerPlace share;
  for (Index t = 0; t <= now; ++t) {
    share =
        own * seen + (1 - own) * worth / (worth + levels.n_seen.col(t).min(year) + History::kTiny);
    levels.root.col(t) += share * gaps.col(t);
  }
  const PerPlace root = levels.mean.sqrt();
  const float middle = (is_seen.col(now) * root).sum() / is_seen.col(now).sum();
  levels.mean = (root + share * (middle - root)).square();
}

// A place that has never used any may yet start, the less likely the longer it has not.
void allow_for_first_use(const History& history, Levels& levels) {
  const Index now = history.n_periods();
  PerPlace is_unused = PerPlace::Ones(history.n_places());
  float roots = std::sqrt(history.unit) / 2;
  float counts = history.unit / 2;
  float chances = 1;
  for (Index t = 0; t < now; ++t) {
    const auto judged = is_unused * levels.judged.col(t);
    roots += (judged * history.roots.col(t)).sum();
    counts += (judged * history.counts.col(t)).sum();
    chances += (judged / (levels.n_seen.col(t) + 1)).sum();
    is_unused *= (1 - history.counts.col(t) / History::kTiny).max(0.0F);
  }
  // The limits keep one place's large start from setting a floor under all the others.
  levels.root =
      levels.root.max(std::min(roots / chances, std::sqrt(history.unit)) / (levels.n_seen + 1));
  levels.mean =
      levels.mean.max(std::min(counts / chances, 10 * history.unit) / (levels.n_seen.col(now) + 1));
}

// Regresses the errors that all places share on the latest change in their levels.
void follow_trend(const History& history, const Tuning& tuning, Levels& levels) {
  const Index now = history.n_periods();
  const Panel errors = levels.errors(history).colwise().sum();
  const Panel before = (levels.judged * levels.root.leftCols(now)).colwise().sum();
  const Panel after = (levels.judged * levels.root.rightCols(now)).colwise().sum();
  const Panel expected =
      (levels.judged * levels.root.leftCols(now) * levels.factor).colwise().sum();
  const float unit = std::sqrt(history.unit);
  std::vector<float>& rate = levels.trend.rate;
  rate = {0};
  Regression fit;
  for (Index t = 0; t < now; ++t) {
    if (expected(t) > 0) fit.add(rate.back(), errors(t) / (expected(t) + unit));
    const float change = std::log((after(t) + unit) / (before(t) + unit));
    rate.push_back(std::clamp(change, -tuning.steepest_trend / 2, tuning.steepest_trend / 2));
  }
  const float slope = fit.proven_slope(tuning.evidence);
  for (Index t = 0; t <= now; ++t)
    levels.root.col(t) *= std::exp(rate[static_cast<std::size_t>(t)] *= slope);
  levels.mean *= std::exp(2 * rate.back());
  levels.trend.kept = std::min(slope, history.kept(tuning.trend_half_life));
}

}  // namespace

float Trend::growth(const Index period, const Index step) const {
  const float steps = kept * (1 - std::pow(kept, static_cast<float>(step))) / (1 - kept);
  return std::exp(rate[static_cast<std::size_t>(period)] * steps);
}

Levels follow_levels(const History& history, const Panel& factors, const Tuning& tuning) {
  const Index now = history.n_periods();
  const Panel none = Panel::Zero(history.n_places(), now + 1);
  Levels levels{none, none, factors.sqrt(), history.known, {}, {}};
  Memories memories(history, tuning);
  for (Index t = 0; t < now; ++t) {
    levels.judged.col(t) *= levels.n_seen.col(t).min(1.0F);
    memories.see(t, levels);
    levels.n_seen.col(t + 1) = levels.n_seen.col(t) + history.known.col(t);
    levels.root.col(t + 1) = memories.level();
  }
  levels.mean = memories.mean(factors);
  borrow_from_others(history, tuning, levels);
  allow_for_first_use(history, levels);
  follow_trend(history, tuning, levels);
  return levels;
}

}  // namespace allocast
