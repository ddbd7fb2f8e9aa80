#include "outlook/coming_need.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "outlook/track_record.h"

namespace allocast {
namespace {

// Whether the counts that are remembered are all whole numbers, and not all 0.
bool are_whole(const Counts& counts) {
  const double* const end =
      counts.values + counts.n_places * std::min(counts.n_periods, periods_remembered(counts.days));
  return std::any_of(counts.values, end, [](const double count) { return count > 0; }) &&
         std::none_of(counts.values, end,
                      [](const double count) { return count > std::floor(count); });
}

}  // namespace

ComingNeed::ComingNeed(Outlook outlook, const std::size_t steps_from_counts)
    : submitted_(std::move(outlook)), steps_from_counts_(steps_from_counts) {}

void ComingNeed::start_at(const int period) {
  const Outlook& all = outlook();
  const std::size_t n_known = all.rounds_by(period);
  counts_ = n_known > 0 ? all.counts(n_known - 1) : Counts{nullptr, all.n_places, 0, all.days};
  sources_ = choose_sources(all, period);
  places_.assign(all.n_places, {});
  passed_ = n_known > 0 ? static_cast<std::size_t>(period - all.round_period[n_known - 1]) : 0;
  follow_counts();
  follow_model(period);
  if (std::isnan(all.correlation)) return;
  for (std::vector<StepForecast>& steps : places_) {
    for (StepForecast& forecast : steps) forecast.correlation = static_cast<float>(all.correlation);
  }
}

void ComingNeed::follow_counts() {
  const auto follows = [](const Source& one) { return one.kind == Source::Kind::kCounts; };
  if (std::none_of(sources_.begin(), sources_.end(), follows)) return;
  from_counts_ = CountsForecast(counts_, outlook().tuning);
  // Trajectories read a steady need's later steps for themselves.
  const std::size_t n_steps = from_counts_.is_wandering() ? steps_from_counts_ : 1;
  for (std::size_t place = 0; place < places_.size(); ++place) {
    if (!follows(sources_[place])) continue;
    for (std::size_t step = passed_; step < passed_ + n_steps; ++step) {
      places_[place].push_back({step,
                                from_counts_.marginal(place, step),
                                Draws::kSeparate,
                                {},
                                from_counts_.correlation(place, step)});
    }
  }
}

void ComingNeed::follow_model(const int period) {
  const auto from_model = [](const Source& one) { return one.first < one.end; };
  if (std::none_of(sources_.begin(), sources_.end(), from_model)) return;
  const Outlook& all = outlook();
  const Submitted::Lessons lessons = submitted_.learn(all.rounds_by(period) - 1);
  const bool is_whole = are_whole(counts_);
  std::map<std::size_t, Correction> corrections;
  for (std::size_t place = 0; place < places_.size(); ++place) {
    const Source& source = sources_[place];
    if (!from_model(source)) continue;
    const int now = period - all.round_period[source.round];
    for (int step = now; step <= std::max(now, all.step[source.end - 1]); ++step) {
      const Choice choice = choose_forecast(all, period, source, step);
      StepForecast& forecast =
          places_[place].emplace_back(submitted_.forecast(choice.round, choice.forecast));
      forecast.correlation = lessons.correlation;
      if (!all.calibrate) continue;
      auto found = corrections.find(forecast.step);
      if (found == corrections.end())
        found =
            corrections.emplace(forecast.step, lessons.record.correction(forecast.step, is_whole))
                .first;
      found->second.apply(forecast);
    }
  }
}

}  // namespace allocast
