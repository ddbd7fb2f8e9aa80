# Tables that give each target one amount, such as a plan's allocation or a share, as problems.

# The problems, and each target's `amount`. `noun` says in reasons what the amounts are.
amount_problems <- function(keys, amount, noun, options, observations = NULL) {
  files <- structure(list(), hub = options$hub)
  runs <- runs_of_table(with_columns(keys, list(value = amount)), files)
  layout <- lay_out(settle_exposure_of_need(settle_roles(runs, options), options), options$by)
  problems <- choose_members(layout, observations, options)
  problems <- with_runs(problems, which(!is.na(problems$run_target)))
  targets <- problems$targets
  problems <- blame_targets(problems, which(targets$n_runs == 0L), paste("no", noun, "for "))

  used <- problems$used_runs
  target <- rep.int(problems$run_target[used], runs$length[used])
  values <- runs$value[rows_of_runs(runs, used)]
  amount <- runs$value[runs$start[targets$run]]
  say_repeated(problems$keys$model_id[targets$problem[target[duplicated(target)]]])
  fault <- function(rows, text) {
    at <- target[rows]
    reason <- rep(NA_character_, length(problems$reason))
    replace(reason, rev(targets$problem[at]), rev(paste(target_names(problems, at), text)))
  }
  problems <- with_reasons(
    problems,
    fault(which(!(abs(values) <= largest_amount) %in% TRUE), "has a missing or infinite value")
  )
  problems <- with_reasons(
    problems,
    fault(which(abs(values - amount[target]) > 1e-12 * abs(values)), "has different values")
  )
  list(problems = problems, amount = amount)
}
