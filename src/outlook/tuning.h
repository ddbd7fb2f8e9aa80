#ifndef ALLOCAST_OUTLOOK_TUNING_H_
#define ALLOCAST_OUTLOOK_TUNING_H_

namespace allocast {

// The numbers that were set by hand, each with its unit and its reason. bench/tuning.R reads them
// from this file, and shows what halving and doubling each does. All are floats, one to a line.
struct Tuning {
  // Correcting a model by its past errors. An error is the probit of a count in its forecast.

  // Days. The half-life of a run of errors to one side. It ends when an epidemic turns.
  float run_half_life = 4.5F;
  // Weeks of errors. What the guess that there is no such run counts for.
  float run_doubt = 0.28F;
  // The share of a run of high counts that goes on. Models are slow to follow a rise.
  float run_up = 0.9F;
  // The same for low counts. Models catch up with a fall, and a second wave may follow.
  float run_down = 0.2F;
  // Of a run's shift, in the first week. The further a model is behind, the less sure by how much.
  float run_spread = 0.75F;
  // A power of the counts' ratio to the forecast mean, which compounds while a run lasts.
  float run_growth = 1.5F;
  // A ratio. That compounds no further than this, or means would overshoot every peak.
  float most_growth = 2.5F;
  // Days. The half-life of what errors teach of spread and of a steady bias: about half a wave.
  float error_half_life = 56;
  // Variances. A bias is steady if its square is this large beside its swings between rounds.
  float steadiness = 1.5F;
  // A ratio. With no record, errors are taken to be this much wider than stated, as most hubs' are.
  float first_scale = 1.3F;
  // Weeks of errors. What that guess counts for.
  float first_weeks = 0.5F;
  // Of the cube of a probit. 0.07 gives the tails of Student's t with five degrees of freedom.
  float first_tails = 0.07F;
  // The same, for each unit by which errors are too wide. Those who miss at all miss by far.
  float tails_by_scale = 0.04F;
  // The say of the next horizon's errors beside a horizon's own. Nearer ones are seen sooner.
  float borrowed = 0.4F;
  // Places. A round with this many counts for half of one with very many.
  float few_places = 10;

  // The forecast from counts: its level.

  // Days. The half-life of the shortest memory. An epidemic is best told by its latest week alone.
  float shortest_memory = 2.5F;
  // A ratio, from each memory to the next. The longest of the six then spans some years.
  float memory_step = 3.4F;
  // Days. The half-life of what errors teach, so that one odd season does not decide.
  float record_half_life = 365;
  // Per count. A place's own record of a memory is noisy, so it counts for less than a likelihood.
  float own_say = 0.35F;
  // In the same terms: the record of all places weighs as much as about 60 counts of one.
  float others_say = 20;
  // Squared errors. How far from the others a place must have stayed, in all, to be left there.
  float distance_doubt = 12;
  // Standard errors that a season or a trend must show. Chance gets that far once in 100 times.
  float evidence = 2.5F;
  // The share of all error that a season must remove, since it was found in the same counts.
  float season_gain = 0.02F;
  // Days on either side that tell of a time of year. Rains come a few weeks early or late.
  float season_smoothing = 45;
  // Log of growth in a period. A steeper rise is mostly a change in reporting, or about to turn.
  float steepest_trend = 0.3F;
  // Days. The half-life of growth. With a longer one, means overshoot every peak.
  float trend_half_life = 6;

  // The forecast from counts: its spread.

  // Days. The half-life of a place's own errors. Clinics change how they work within a year.
  float spread_half_life = 140;
  // Counts. What the spread of other places of its size counts for, beside its own errors.
  float spread_others = 2.5F;
  // Errors. What a first guess of the spread counts for. It matters only with a handful of counts.
  float first_errors = 3;
  // A share of the root of need. Beyond the noise of counting, need is off by about a third.
  float first_deviation = 0.15F;
  // The share of an error's variance that all places have in common, where counts do not show it.
  float shared_error = 0.3F;

  // Past the last horizon.

  // Log of total need, a day. It moves by about a half in four weeks, as an epidemic's does.
  float wander = 0.0214F;
  // Days. The half-life of a rise or fall in that total.
  float momentum_half_life = 13.6F;
  // Log of total need, in four weeks. Counts that have moved by less, as a shop's, wander less.
  float epidemic_change = 0.25F;
  // Days. The half-life of a place's gap from its lasting share. This week's hot spots soon cool.
  float gap_half_life = 9.5F;
  // Days. The half-life of the total's gap from earlier years'. Peaks come weeks early or late.
  float return_half_life = 60;
  // A share of need. How far a place's part of a coming peak may be from its lasting share.
  float peak_spread = 0.5F;
  // The say of population in that share. Counts of under a year mostly show where a wave began.
  float by_population = 0.85F;
  // The same, once there is a year of counts.
  float by_population_later = 0.4F;
  // A ratio. Timing explains no wider gap between a place's shares of need and of people.
  float most_by_timing = 6;
  // Days of counts that a forecast counts for in that share: about as far as it looks.
  float forecast_say = 28;

  // The policy.

  // Days after a shipment arrives whose need is weighed. Further on, futures only add noise.
  float horizon = 84;
  // Days of a closure that are provided for. One with no end must not take the store.
  float longest_closure = 366;
  // Days. The half-life of a use's worth, since the season may end or more supply may be found.
  float discount_half_life = 65;
  // A share of the spread in equipment's worth between futures, which waiting would not reveal.
  float hidden = 0.9F;
  // A share of holding costs after the next delivery. A later shipment would bear the rest.
  float own_holding = 0.05F;
  // The chance that a place that ran short does so again a period later, with a lead time of 1.
  float short_again = 0.65F;
  // A share of later need that shipments will miss, unlike those made in hindsight.
  float missed = 0.003F;
  // The same, of equipment's repeated uses. A unit that is late misses the first of them.
  float missed_of_reuse = 0.45F;
  // Patients. What moving a unit later loses, beyond the cost of its transfer.
  float lost_in_transfer = 0.05F;
  // Patients. With `missed`, this keeps back a unit that has under one chance in three of a use.
  float least_worth = 0.001F;
  // Patients that a transfer must gain beyond its cost, or free transfers would chase noise.
  float least_gain = 0.02F;
  // A ratio. Equipment goes out as a reserve only from a store this many times any future's need,
  // and then up to as many times that need.
  float surplus = 4;
  // Patients. What equipment within a place's lasting share will serve at a peak that is unseen.
  float unseen_peak = 0.5F;
};

}  // namespace allocast

#endif
