#include "outlook/sources.h"

#include <algorithm>
#include <cmath>

#include "outlook/counts_forecast.h"
#include "outlook/track_record.h"

namespace allocast {
namespace {

using Kind = Source::Kind;

int forgotten_period(const Outlook& outlook, const std::size_t latest) {
  return outlook.round_period[latest] - static_cast<int>(periods_remembered(outlook.days)) - 1;
}

// Gives `round` to the places that it forecasts, unless they have a forecast that serves.
void offer_round(const Outlook& outlook, const std::size_t round, const int period, const Kind kind,
                 std::vector<Source>& sources) {
  const int* const end = outlook.place + outlook.first_forecast[round + 1];
  for (const int* first = outlook.place + outlook.first_forecast[round]; first != end;) {
    const int* const next = std::upper_bound(first, end, *first);
    Source& source = sources[static_cast<std::size_t>(*first)];
    const auto last = static_cast<std::size_t>(next - outlook.place) - 1;
    const bool reaches = outlook.round_period[round] + outlook.step[last] >= period;
    if (source.kind == Kind::kNothing || (reaches && source.kind == Kind::kOutdated)) {
      source = {reaches ? kind : Kind::kOutdated, round,
                static_cast<std::size_t>(first - outlook.place), last + 1};
    }
    first = next;
  }
}

}  // namespace

std::size_t first_round_remembered(const Outlook& outlook, const std::size_t latest) {
  std::size_t last = latest;
  while (last > 0 && outlook.first_forecast[last] == outlook.first_forecast[last + 1]) --last;
  return std::min(last, outlook.rounds_by(forgotten_period(outlook, latest)));
}

std::vector<Source> choose_sources(const Outlook& outlook, const int period) {
  std::vector<Source> sources(outlook.n_places);
  const std::size_t n_known = outlook.rounds_by(period);
  if (n_known == 0) return sources;
  const std::size_t first = first_round_remembered(outlook, n_known - 1);
  Kind kind = Kind::kLatestRound;
  for (std::size_t round = n_known; round-- > first;) {
    offer_round(outlook, round, period, kind, sources);
    if (outlook.is_held[round] != 0) kind = Kind::kEarlierRound;
  }
  const Counts counts = outlook.counts(n_known - 1);
  const std::size_t oldest = outlook.rounds_by(forgotten_period(outlook, n_known - 1));
  for (std::size_t place = 0; place < outlook.n_places; ++place) {
    Source& source = sources[place];
    if (source.kind == Kind::kLatestRound || source.kind == Kind::kEarlierRound) continue;
    if (outlook.offers != nullptr &&
        outlook.offers[(n_known - 1) * outlook.n_places + place] == 0) {
      source = {Kind::kNotOffered};
    } else if (has_recent_count(counts, place)) {
      source = {Kind::kCounts, n_known - 1};
    } else if (source.round < oldest) {
      source = {};
    }
  }
  return sources;
}

Choice choose_forecast(const Outlook& outlook, const int period, const Source& source,
                       const int step) {
  const auto at_step = [&](const std::size_t first, const std::size_t end, const int wanted) {
    const int* const found = std::lower_bound(outlook.step + first, outlook.step + end - 1, wanted);
    return static_cast<std::size_t>(found - outlook.step);
  };
  const Choice own{source.round, at_step(source.first, source.end, step)};
  // Another round's draws would not join with this one's.
  if (outlook.step[own.forecast] <= step ||
      static_cast<Draws>(outlook.draws[own.forecast]) != Draws::kSeparate) {
    return own;
  }
  const std::size_t oldest = first_round_remembered(outlook, outlook.rounds_by(period) - 1);
  for (std::size_t round = source.round; round-- > oldest;) {
    const auto [first, end] = std::equal_range(outlook.place + outlook.first_forecast[round],
                                               outlook.place + outlook.first_forecast[round + 1],
                                               outlook.place[source.first]);
    if (first == end) continue;
    const int wanted = step + outlook.round_period[source.round] - outlook.round_period[round];
    const std::size_t found = at_step(static_cast<std::size_t>(first - outlook.place),
                                      static_cast<std::size_t>(end - outlook.place), wanted);
    if (outlook.step[found] == wanted) return {round, found};
  }
  return own;
}

std::vector<int> count_stand_ins(const Outlook& outlook, const int period,
                                 const std::vector<int>& ahead, const std::vector<int>& skipped) {
  std::vector<int> counts(kStandIns);
  const std::vector<Source> sources = choose_sources(outlook, period);
  for (std::size_t place = 0; place < sources.size(); ++place) {
    const Source& source = sources[place];
    if (source.kind == Kind::kNothing) ++counts[kForNothing];
    if (source.kind == Kind::kCounts && outlook.table.size > 0) ++counts[kForRecentCounts];
    if (source.first == source.end) continue;
    const int now = period - outlook.round_period[source.round];
    const int last = std::min(now + ahead[place], outlook.step[source.end - 1]);
    bool is_earlier = source.kind != Kind::kLatestRound;
    bool is_later = false;
    for (int step = now; step <= last; ++step) {
      if (std::binary_search(skipped.begin(), skipped.end(), step - now)) continue;
      const Choice choice = choose_forecast(outlook, period, source, step);
      is_earlier = is_earlier || choice.round != source.round;
      is_later = is_later || (choice.round == source.round && outlook.step[choice.forecast] > step);
    }
    counts[kForEarlierRound] += is_earlier ? 1 : 0;
    counts[kForLaterHorizon] += is_later ? 1 : 0;
    counts[kForLastHorizon] += last < now + ahead[place] ? 1 : 0;
  }
  return counts;
}

}  // namespace allocast
