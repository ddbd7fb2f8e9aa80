# Each place's chance of a decision's event, for plan_action() and score_action(). A place is first
# a problem of its own, so that a fault in it voids no other.
#
# problems  the forecasts, as they would share a budget
# places    a row per target of those: its `problem`, `threshold`, `loss`, `chance`, `median`,
#           `need`, whether that was `covered`, and its output `type`; and if it is void, the `code`
#           of its `reason`
read_chances <- function(forecasts, observed, options, needs_observed) {
  problems <- action_problems(forecasts, observed, options)
  settings <- problems$settings
  apart <- choose_types(each_place_apart(problems), settings$output_type)
  live <- live_targets(apart)
  in_full <- function(x) replace(rep(NA_real_, length(apart$reason)), live, x)
  terms <- decision_terms(apart, live, options)
  table <- core_table(apart, live, options)
  found <- core_chances(table, terms$threshold, options$threads)
  check_threshold_units(terms$threshold, found$median, apart, live)
  apart <- add_findings(apart, live, found$findings)
  places <- lapply(c(terms, found[c("chance", "median")]), in_full)
  doubt_thresholds(apart$keys, places$median, places$threshold, apart$runs$hub, options$decision)

  seen <- observe_if_possible(apart, settings$weekly, needs_observed)
  if (needs_observed) apart <- seen
  need <- seen$targets$need %||% in_full(NA)
  covered <- if (!all(is.na(need))) core_coverage(table, need[live], options$threads)$covered
  places <- as_table(c(places, list(
    problem = problems$targets$problem, need = need, covered = in_full(covered %||% NA),
    type = apart$type, code = apart$reason, reason = reason_words(apart$reason, apart$detail)
  )))
  list(problems = problems, places = places)
}

# Places are never added up, so a rate serves as well as a count.
action_problems <- function(forecasts, observed, options) {
  gathered <- gather_decisions(prepare_problems(forecasts, observed, options, with_need = FALSE))
  tell_decisions(Filter(function(decision) decision$code != "not_counts", gathered$decisions))
  gathered$value
}

# A plan needs no counts. It looks at any that there are only to judge the forecasts by their past.
observe_if_possible <- function(problems, weekly, is_needed) {
  if (is_needed) {
    say_versions(problems$observations)
    observe_problems(problems, weekly)
  } else if (!is.null(problems$observations)) {
    tryCatch(
      gather_decisions(observe_problems(problems, weekly))$value,
      allocast_error = function(error) NULL
    )
  }
}

# The `threshold` and `loss` of each of the targets `at`.
decision_terms <- function(problems, at, options) {
  lapply(c(threshold = "threshold", loss = "loss"), function(name) {
    rep_len(resolve_term(name, options, problems, at), length(at))
  })
}

# Which `places` take part. Where places compete, one that has a reason gives it to all the others
# of its problem; elsewhere the problem has a reason only if no place is left.
with_usable_places <- function(read, decision, done) {
  places <- read$places
  n <- length(read$problems$size)
  is_void <- !is.na(places$reason)
  n_void <- tabulate(places$problem[is_void], n)
  is_lost <- if (is.finite(decision$K)) n_void > 0L else n_void == read$problems$size
  reason <- places$reason[is_void][match(seq_len(n), places$problem[is_void])]
  reason[!is_lost] <- NA
  for (code in intersect(names(place_reasons), places$code)) {
    # One that lacks only forecasts, or only observations, names all the places concerned.
    at <- which(places$code %in% code)
    named <- list_by(target_names(read$problems, at), places$problem[at], n)
    is_all <- is_lost & tabulate(places$problem[at], n) == n_void
    reason[is_all] <- reason_words(rep(code, sum(is_all)), named[is_all])
  }
  warn_reasons(reason, read$problems$keys$model_id, done = done)
  say_void_places(read, which(is_void & !is_lost[places$problem]), done)
  read$places$reason <- fill_missing(places$reason, reason[places$problem])
  c(read, list(reason = reason, usable = which(is.na(read$places$reason))))
}

say_void_places <- function(read, void, done) {
  is_absent <- read$places$code[void] %in% names(place_reasons)
  decide(
    "members", "data", c(paste0("Some places could not be ", done, ", but the rest were: "), "."),
    unique(read$places$reason[void[is_absent]]), "message"
  )
  decide(
    "types", "data", c("Faulty forecasts of single places are left out: ", "."),
    unique(read$places$reason[void[!is_absent]]), "warning", "`check_forecasts()` lists them."
  )
}

# The usable places, for the core.
core_actions_of <- function(read, decision) {
  places <- vec_slice(read$places, read$usable)
  new_core_actions(
    tabulate(places$problem, length(read$reason)), places, decision$cost_loss, decision$K
  )
}

# What plan_action() and score_action() both begin with.
prepare_actions <- function(forecasts, observed, decision, given, done) {
  check_action_options(rlang::names2(given))
  check_option_names(rlang::names2(given), action_options(), c(action_options(), "observed"))
  options <- with_decision(allocation_options(given), decision)
  deciding_once({
    read <- read_chances(forecasts, observed, options, needs_observed = done == "scored")
    c(with_usable_places(read, decision, done), list(options = options))
  })
}
