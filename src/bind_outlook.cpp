#include "bind_outlook.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <vector>

#include "convert.h"
#include "outlook/marginal.h"
#include "outlook/sources.h"
#include "outlook/tabulated_need.h"
#include "shipping/policy.h"

namespace allocast {
namespace {

// bench/tuning.R gives all of the numbers, in order.
Tuning to_tuning(const std::vector<float>& numbers) {
  Tuning tuning;
  if (numbers.size() * sizeof(float) != sizeof(Tuning))
    throw std::invalid_argument("the tuning is for another version");
  std::memcpy(static_cast<void*>(&tuning), numbers.data(), sizeof(Tuning));
  return tuning;
}

Outlook to_outlook(const Rcpp::List& given) {
  Outlook outlook;
  outlook.n_places = static_cast<std::size_t>(Rcpp::as<int>(given["n_places"]));
  outlook.days = Rcpp::as<double>(given["days"]);
  outlook.n_rounds = length_of(given["round_period"]);
  outlook.round_period = integers(given["round_period"]);
  outlook.is_held = integers(given["is_held"]);
  outlook.past = doubles(given["past"]);
  outlook.first_past = integers(given["first_past"]);
  outlook.n_past = integers(given["n_past"]);
  SEXP offers = optional_field(given, "offers");
  if (offers != R_NilValue) outlook.offers = integers(offers);
  outlook.table = to_table(given["table"]);
  outlook.first_forecast = integers(given["first_forecast"]);
  outlook.place = integers(given["place"]);
  outlook.step = integers(given["step"]);
  outlook.draws = integers(given["draws"]);
  SEXP population = optional_field(given, "population");
  if (population != R_NilValue) outlook.population = doubles(population);
  outlook.correlation = Rcpp::as<double>(given["correlation"]);
  outlook.calibrate = Rcpp::as<bool>(given["calibrate"]);
  SEXP tuning = optional_field(given, "tuning");
  if (tuning != R_NilValue) outlook.tuning = to_tuning(Rcpp::as<std::vector<float>>(tuning));
  for (std::size_t round = 0; round < outlook.n_rounds; ++round) {
    const int end = outlook.first_past[round] + outlook.n_past[round];
    if (static_cast<std::size_t>(end) * outlook.n_places > length_of(given["past"]))
      throw std::invalid_argument("the outlook has too few counts");
  }
  return outlook;
}

}  // namespace

std::unique_ptr<ForecastPolicy> to_policy(const Rcpp::List& outlook, const Logistics& logistics) {
  PolicyRules rules{Rcpp::as<std::vector<double>>(outlook["pack"]),
                    Rcpp::as<double>(outlook["tolerance"]),
                    static_cast<std::size_t>(Rcpp::as<int>(outlook["threads"]))};
  for (double& pack : rules.packs) {
    if (pack == 0 && logistics.whole_units) pack = 1;
  }
  if (optional_field(outlook, "lower") != R_NilValue) {
    rules.limits = {Rcpp::as<std::vector<double>>(outlook["lower"]),
                    Rcpp::as<std::vector<double>>(outlook["upper"])};
  }
  const Outlook view = to_outlook(outlook);
  if (view.n_places != logistics.n_places() || rules.packs.size() != view.n_places)
    throw std::invalid_argument("the outlook is for other places");
  return std::make_unique<ForecastPolicy>(logistics, view, rules);
}

Rcpp::List from_prospects(const std::vector<Prospect>& all) {
  Rcpp::List columns;
  const auto add = [&](const char* name, double Prospect::*field) {
    std::vector<double> values(all.size());
    std::transform(all.begin(), all.end(), values.begin(),
                   [field](const Prospect& prospect) { return prospect.*field; });
    columns.push_back(values, name);
  };
  add("expected_need", &Prospect::expected_need);
  add("expected_stock", &Prospect::expected_stock);
  add("lower", &Prospect::lower);
  add("median", &Prospect::median);
  add("upper", &Prospect::upper);
  add("expected_unmet", &Prospect::expected_unmet);
  add("risk", &Prospect::risk);
  add("expected_unmet_without", &Prospect::expected_unmet_without);
  add("risk_without", &Prospect::risk_without);
  return columns;
}

}  // namespace allocast

// For each of `periods`, the number of places with each kind of stand-in.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_count_stand_ins(const Rcpp::List& outlook, const std::vector<int>& periods,
                                     const std::vector<int>& ahead,
                                     const std::vector<int>& skipped) {
  const allocast::Outlook view = allocast::to_outlook(outlook);
  if (ahead.size() != view.n_places) throw std::invalid_argument("the outlook is for other places");
  std::vector<int> counts;
  for (const int period : periods) {
    const std::vector<int> own = allocast::count_stand_ins(view, period, ahead, skipped);
    counts.insert(counts.end(), own.begin(), own.end());
  }
  return counts;
}

// Quantiles by level, place and task. A task is one of `rounds`, in order, and one of `steps`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_tabulate_need(const Rcpp::List& outlook, const std::vector<int>& rounds,
                                      const std::vector<int>& steps) {
  const allocast::Outlook view = allocast::to_outlook(outlook);
  std::vector<allocast::NeedTask> tasks;
  for (std::size_t i = 0; i < rounds.size(); ++i) {
    if (rounds[i] < 0 || static_cast<std::size_t>(rounds[i]) >= view.n_rounds || steps.at(i) < 0)
      throw std::invalid_argument("a task lies outside the outlook");
    tasks.push_back({static_cast<std::size_t>(rounds[i]), static_cast<std::size_t>(steps[i])});
  }
  Rcpp::NumericVector quantiles =
      allocast::missing_numbers(allocast::Marginal::kSize * view.n_places * tasks.size());
  allocast::Heartbeat heartbeat(Rcpp::checkUserInterrupt);
  allocast::tabulate_need(view, tasks, heartbeat, quantiles.begin());
  return quantiles;
}
