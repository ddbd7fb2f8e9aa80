# The result of evaluate_models(). One saved by release 0.2.2 lacks the fields from `weighting` on.
evaluation_fields <- c(
  name = "what to call the season",
  hub = "its hub",
  columns = "the names of the `task`, `quantity` and `across` columns",
  budget = "`K`; NULL for a ranking by an action",
  given = "the options of plan_allocation() that the user gave",
  tail_dist = "as given, or its default",
  min_tasks = "as given",
  horizons = "as given",
  passed_over = "the days of the rounds that the user left out",
  decisions = "what was settled about the data",
  names = "the places' names, as known_names() gives them",
  latest = "every member's plans for the latest round",
  start = "the members that the blend started from",
  weighting = "the argument `weights`",
  equal_ranking = "the ranking under equal weights, if the main one is by need",
  filters = "those of the arguments that chose among the forecasts",
  losses = "each entry's losses by place and by budget; see season-losses.R",
  record = "the record of the blend's outlook",
  action = "the `decision` that it ranks by, if any; then it has no plans or losses",
  surprises = "for an action, how often each model was sure and wrong",
  arguments = "those of evaluate_models() that would score the hub again; NULL for a table"
)

new_evaluation <- function(tables, about) {
  new_result(tables, "allocast_evaluation", evaluation_fields, about)
}

check_evaluation <- function(x, name) {
  if (!inherits(x, "allocast_evaluation")) stop_argument(name, "the result of evaluate_models()", x)
  x
}

# What each kind of row in `left_out` counts, in its `n`.
left_out_kinds <- c(
  file = "file", target = "forecast", horizon = "task", task = "task", place = "task",
  model = "task", ranking = "model", absent = "model"
)

# One quantity's part of an evaluation: its `name`, and its rows of each table.
split_evaluation <- function(evaluation) {
  about <- attr(evaluation, "about")
  quantities <- vctrs::vec_unique(pick(evaluation$ranking, about$columns$quantity))
  lapply(seq_len(vec_size(quantities)), function(i) {
    own <- vec_slice(quantities, i)
    kept <- intersect(c("latest", "record", "equal_ranking"), names(about))
    tables <- c(unclass(evaluation)[names(evaluation) != "overall"], about[kept])
    tables <- lapply(Filter(length, tables), rows_of_quantity, own)
    c(tables, list(name = describe_quantity(own, about$hub), keys = own))
  })
}

# The counts behind a part's ranking: its tasks and rounds, and what it had to leave out.
part_counts <- function(part, about) {
  reference <- vec_slice(part$tasks, part$tasks$model_id == reference_model)
  days <- round_days(reference, about$hub)
  n_of <- function(what) sum(part$left_out$n[part$left_out$what == what])
  is_model <- is_forecaster(part$tasks$model_id, about$action)
  list(
    n_tasks = vec_size(reference), n_rounds = length(unique(days)), period = as_date(range(days)),
    n_lost_tasks = n_of("task"), n_unranked = n_of("ranking"), n_unscored = n_of("model"),
    n_scored = sum(is_model & is.na(part$tasks$reason)), n_places = range(reference$n_targets)
  )
}
