#include "bind_outlook.h"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "convert.h"
#include "shipping/policy.h"

namespace allocast {
namespace {

std::size_t length_of(SEXP vector) { return static_cast<std::size_t>(Rf_xlength(vector)); }

Outlook to_outlook(const Rcpp::List& given, const std::size_t n_places) {
  Outlook outlook;
  outlook.n_places = n_places;
  outlook.n_rounds = length_of(given["round_period"]);
  outlook.round_period = integers(given["round_period"]);
  outlook.n_past = static_cast<std::size_t>(Rcpp::as<int>(given["n_past"]));
  outlook.past = doubles(given["past"]);
  outlook.table = to_table(given["table"]);
  outlook.first_forecast = integers(given["first_forecast"]);
  outlook.place = integers(given["place"]);
  outlook.step = integers(given["step"]);
  outlook.draws = integers(given["draws"]);
  SEXP population = optional_field(given, "population");
  if (population != R_NilValue) outlook.population = doubles(population);
  outlook.correlation = Rcpp::as<double>(given["correlation"]);
  if (length_of(given["past"]) != outlook.n_rounds * outlook.n_past * n_places ||
      length_of(given["pack"]) != n_places) {
    throw std::invalid_argument("the outlook is for other places");
  }
  return outlook;
}

std::unique_ptr<ForecastPolicy> forecast_policy(const Rcpp::List& outlook,
                                                const Logistics& logistics) {
  PolicyRules rules{Rcpp::as<std::vector<double>>(outlook["pack"]),
                    Rcpp::as<double>(outlook["tolerance"]),
                    static_cast<std::size_t>(Rcpp::as<int>(outlook["threads"]))};
  for (double& pack : rules.packs) {
    if (pack == 0 && logistics.whole_units) pack = 1;
  }
  return std::make_unique<ForecastPolicy>(logistics, to_outlook(outlook, logistics.n_places()),
                                          rules);
}

}  // namespace

std::unique_ptr<Policy> to_policy(const Rcpp::List& outlook, const Logistics& logistics) {
  return forecast_policy(outlook, logistics);
}

Rcpp::List prospects(const Rcpp::List& outlook, const Logistics& logistics, const State& state,
                     const Orders& orders) {
  const std::vector<Prospect> all = forecast_policy(outlook, logistics)->prospects(state, orders);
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
