#ifndef ALLOCAST_TESTS_HOSTILE_STUDY_H_
#define ALLOCAST_TESTS_HOSTILE_STUDY_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "allocation/groups.h"
#include "allocation/study.h"

namespace allocast {

// Seeded problems of every type, with near ties, one or two levels, all zeros, values from 1e-12
// to 1e15, NaN and Inf, and extreme costs. It owns what its Study views.
class HostileStudy {
 public:
  HostileStudy(const std::uint64_t seed, const int n_problems, const int most_targets)
      : random_(seed) {
    for (int problem = 0; problem < n_problems; ++problem) add_problem(1 + below(most_targets));
    study.table.size = type_.size();
    study.table.type = type_.data();
    study.table.first_run = first_run_.data();
    study.table.run_start = run_start_.data();
    study.table.run_length = run_length_.data();
    study.table.id = id_.data();
    study.table.value = value_.data();
    study.table.tail = static_cast<TailFamily>(seed % 3);
    study.terms.n_problems = first_target_.size() - 1;
    study.terms.first_target = first_target_.data();
    study.terms.w = view(w_);
    study.terms.kappa = view(kappa_);
    study.terms.alpha = view(alpha_);
    study.terms.lower = view(lower_);
    study.terms.upper = view(upper_);
  }

  void use_whole_units() {
    study.rules.whole_units = true;
    std::fill(w_.begin(), w_.end(), 1);
    for (double& upper : upper_) upper = std::floor(upper);
  }

  // g(x) = sqrt(x) for all, whose slope has no end at 0.
  void use_square_root() {
    const auto power = [](const double factor, const double exponent) -> BatchFunction {
      return [=](std::vector<double> points) {
        for (double& x : points) x = factor * std::pow(x, exponent);
        return points;
      };
    };
    study.terms.curves = {{power(1, 0.5), power(0.5, -0.5)}};
    study.terms.curve_number = view(curve_number_);
  }

  void add_stock() {
    for (const double size : magnitude) {
      const double choices[] = {0, size, size * uniform(), power_of_ten(-12, 15)};
      stock_.push_back(choices[below(4)]);
    }
    study.terms.stock = view(stock_);
  }

  // Up to four groups each, nested at random, with limits at or around the plan `inner`.
  void add_groups() {
    for (std::size_t problem = 0; problem < study.terms.n_problems; ++problem) {
      Terms terms = study.terms.of(problem);
      const int n_groups = below(5);
      for (int group = 0; group < n_groups; ++group) {
        const int parent = group + 1 + below(n_groups - group);
        terms.groups.parent.push_back(parent < n_groups ? parent : Groups::kNone);
      }
      std::vector<double> plan;
      for (std::size_t i = 0; i < terms.size(); ++i) {
        terms.groups.of_target.push_back(below(n_groups + 1) - 1);
        const double amount =
            std::min(terms.upper[i], magnitude[inner.size()] * below(3) * uniform());
        plan.push_back(study.rules.whole_units ? std::floor(std::min(amount, 1e12)) : amount);
        inner.push_back(plan.back());
      }
      for (const double cost : group_costs(terms, plan)) {
        const double part =
            study.rules.whole_units ? std::floor(cost * uniform()) : cost * uniform();
        group_lower_.push_back(std::vector<double>{0, part, cost}[below(3)]);
        group_upper_.push_back(std::vector<double>{cost, cost + part, kInfinity}[below(3)]);
      }
      parent_.insert(parent_.end(), terms.groups.parent.begin(), terms.groups.parent.end());
      of_target_.insert(of_target_.end(), terms.groups.of_target.begin(),
                        terms.groups.of_target.end());
      first_group_.push_back(static_cast<int>(parent_.size()));
    }
    study.terms.groups = {first_group_.data(), parent_.data(), group_lower_.data(),
                          group_upper_.data(), of_target_.data()};
  }

  // Takes all rows from a fifth of the forecasts.
  void add_gaps() {
    std::vector<int> starts;
    std::vector<int> lengths;
    for (std::size_t i = 0; i < type_.size(); ++i) {
      if (below(5) > 0) {
        starts.push_back(run_start_[i]);
        lengths.push_back(run_length_[i]);
      }
      first_run_[i + 1] = static_cast<int>(starts.size());
    }
    run_start_ = std::move(starts);
    run_length_ = std::move(lengths);
    study.table.run_start = run_start_.data();
    study.table.run_length = run_length_.data();
  }

  // For each problem in turn, `extras` on top of the cost of `inner`.
  std::vector<double> feasible_budgets(const std::vector<double>& extras) const {
    std::vector<double> budgets;
    for (std::size_t problem = 0; problem < study.terms.n_problems; ++problem) {
      double cost = 0;
      for (std::size_t i = study.terms.first(problem);
           i < study.terms.first(problem + 1) && !inner.empty(); ++i) {
        cost += w_[i] * inner[i];
      }
      for (const double extra : extras) budgets.push_back(cost + extra);
    }
    return budgets;
  }

  Study study;
  std::vector<double> inner;  // With groups, a plan that keeps all limits.
  std::vector<double> need;
  std::vector<double> magnitude;  // Of each forecast's largest value.
  std::vector<bool> spoilt;       // Per problem: whether it has a value that must be refused.

 private:
  static Recycled view(const std::vector<double>& values) { return {values.data(), values.size()}; }
  int below(const int n) { return static_cast<int>(random_() % static_cast<std::uint64_t>(n)); }
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11U), -53); }
  double power_of_ten(const double from, const double to) {
    return std::pow(10, from + (to - from) * uniform());
  }

  std::vector<double> sorted_values(const int n, const double size) {
    std::vector<double> values(n);
    const int kind = below(7);
    double drift = 0;
    for (double& value : values) {
      drift += 1e-6 * (below(3) * 0.55);
      const double choices[] = {size * uniform(),
                                size * below(3),
                                size + drift,
                                0,
                                power_of_ten(-12, 15),
                                size * (uniform() - 0.3),
                                size * (1 + below(4) * kEpsilon)};
      value = choices[kind];
    }
    std::sort(values.begin(), values.end());
    return values;
  }

  void add_forecast(const ForecastType type, const double size) {
    const int counts[] = {1, 2, 3, 7, 23};
    const int n = type == ForecastType::kMedian ? 1 : counts[below(5)];
    std::vector<double> values = sorted_values(n, size);
    const bool of_amounts = type == ForecastType::kCdf || type == ForecastType::kPmf;
    if (of_amounts) values.erase(std::unique(values.begin(), values.end()), values.end());
    const auto rows = static_cast<double>(values.size());
    const double margin = std::vector<double>{0, 1e-9, 0.5, 0.5}[below(4)];
    run_start_.push_back(static_cast<int>(id_.size()));
    for (std::size_t i = 0; i < values.size(); ++i) {
      double level = rows > 1 ? (static_cast<double>(i) + margin) / (rows - 1 + 2 * margin) : 0.5;
      if (type == ForecastType::kPmf) level = 1 / rows;
      if (type == ForecastType::kCdf && margin == 0) level = std::round(4 * level) / 4;
      id_.push_back(of_amounts ? values[i] : level);
      value_.push_back(of_amounts ? level : values[i]);
    }
    if (below(100) == 0) {
      value_.back() = below(2) == 0 ? kNaN : kInfinity;
      spoilt.back() = true;
    }
    type_.push_back(static_cast<int>(type));
    run_length_.push_back(static_cast<int>(values.size()));
    first_run_.push_back(static_cast<int>(type_.size()));
    magnitude.push_back(std::max(std::abs(values.front()), std::abs(values.back())));
  }

  void add_problem(const int n_targets) {
    spoilt.push_back(false);
    const auto type = static_cast<ForecastType>(below(2) == 0 ? 1 : 1 + below(5));
    const double size = power_of_ten(-12, 15);
    const int extreme = below(16);
    for (int i = 0; i < n_targets; ++i) {
      add_forecast(type, below(4) == 0 ? power_of_ten(-12, 15) : size);
      w_.push_back((extreme & 1) != 0 ? power_of_ten(-12, 12) : 1);
      kappa_.push_back((extreme & 2) != 0 ? power_of_ten(-12, 12) : 1);
      alpha_.push_back(
          (extreme & 4) != 0 ? std::vector<double>{0, 1e-12, 0.5, 1 - 1e-12, 1}[below(5)] : 1);
      lower_.push_back(0);
      upper_.push_back(extreme > 12 && below(2) == 0 ? size * uniform() : kInfinity);
      need.push_back(size * below(3) * uniform());
    }
    first_target_.push_back(static_cast<int>(type_.size()));
  }

  std::mt19937_64 random_;
  std::vector<int> type_, run_start_, run_length_, first_run_{0}, first_target_{0};
  std::vector<double> id_, value_, w_, kappa_, alpha_, lower_, upper_, stock_;
  std::vector<int> first_group_{0}, parent_, of_target_;
  std::vector<double> group_lower_, group_upper_, curve_number_{1};
};

}  // namespace allocast

#endif
