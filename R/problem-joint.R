# Whether draws belong together across places.

# Per row of `keys`, whether `fixed`, or else the hub, declares that one draw covers all places.
draws_join_places <- function(keys, across, hub, fixed) {
  sets <- if (is.null(fixed)) hub$quantities$fixed[declared_quantity(keys, hub)] else list(fixed)
  joins <- vapply(sets, function(set) {
    !is.null(set) && !any(plain_name(across) %in% plain_name(set))
  }, TRUE)
  if (length(joins) == 0L) logical(vec_size(keys)) else rep_len(joins, vec_size(keys))
}

# Problems whose forecasts are joint draws. The others get a reason.
joint_problems <- function(forecasts, fixed, options) {
  is_settled <- inherits(forecasts, "allocast_problems")
  if (!is_settled && is.null(options$output_type)) {
    options <- with_options(options, output_type = "sample")
  }
  problems <- prepare_problems(forecasts, NULL, options)
  runs <- problems$runs
  if (!is.null(fixed)) fixed <- resolve_columns(fixed, names(runs$keys), "compound_taskid_set")
  fixed <- fixed %||% fixed_within_draws(runs)
  is_joint <- problems$type %in% "sample" &
    draws_join_places(problems$keys, problems$across, runs$hub, fixed)
  if (!any(is_joint)) {
    stop_allocast(
      "argument", "The chance that no place runs short depends on how places move together.",
      c(
        "Give a `correlation` between places' errors: 0 is the safe side.",
        if ("sample" %in% problems$type) {
          "If each draw covers all places, declare it, as in `compound_taskid_set = character()`."
        }
      )
    )
  }
  problems <- with_reasons(problems, ifelse(is_joint, NA, "not_joint"), not_joint_words)
  draws <- count_draws(problems)
  with_reasons(problems, ifelse(draws$whole == draws$all, NA, "not_joint"), not_joint_words)
}

not_joint_words <- "its draws do not each cover all places; give a `correlation`"

# Per problem, `all` its draws, and those that are `whole`: with an id, and a row at each place.
count_draws <- function(problems) {
  runs <- problems$runs
  used <- problems$used_runs
  rows <- vctrs::vec_unique(as_table(list(
    target = rep.int(problems$run_target[used], runs$length[used]),
    id = problems$id[rows_of_runs(runs, used)]
  )))
  problem <- problems$targets$problem[rows$target]
  draw <- group_rows(as_table(list(problem = problem, id = rows$id)))
  of_draw <- problem[draw$first]
  is_whole <- tabulate(draw$id) == problems$size[of_draw] & !is.na(rows$id[draw$first])
  n <- length(problems$size)
  list(all = tabulate(of_draw, n), whole = tabulate(of_draw[is_whole], n))
}

# A new draw passes each place's highest of n draws once in n + 1. With independent places, a plan
# that is fitted to the draws is so about size / n too hopeful.
warn_of_few_draws <- function(problems, chance) {
  few <- is.na(problems$reason) & count_draws(problems)$all * (1 - chance) < problems$size
  decide(
    "types", "data",
    c("The draws of ", " are too few for so many places, so the budget may be too small."),
    unique(problems$keys$model_id[few]), "warning", "Give more draws, or a `correlation`."
  )
}
