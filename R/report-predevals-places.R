# A budget is shared by all of a set's places, so a set with other places than the evaluation's has
# other plans and scores, and is ranked anew.

# `chosen`, from tasks_of_set(), with its tasks scored on the set's own places, or with a `fault`.
on_places_of_set <- function(chosen, set, target, about, listed, rank_again) {
  if (!is.null(chosen$fault)) {
    return(chosen)
  }
  across <- about$columns$across
  filters <- task_filters(set)
  own <- vctrs::vec_unique(pick(target$places, across))
  wanted <- filtered_by(own, filters, across)
  if (vec_size(wanted) < 2L) {
    return(list(fault = "the set has fewer than two places to share a budget"))
  }
  is_covered <- function(column) {
    has_all_places(listed(column) %||% filters[[column]], column, own, about)
  }
  if (!all(vapply(across, is_covered, TRUE))) {
    return(list(fault = "the set's places are not those that `include` chose"))
  }
  if (vec_size(wanted) == vec_size(own) || vec_size(chosen$tasks) == 0L) {
    return(chosen)
  }
  again <- rank_again(wanted, range(round_days(chosen$tasks, about$hub)))
  if (!is.data.frame(again)) {
    return(list(fault = paste("the set's places are not those that shared the budget, and", again)))
  }
  # A column that is the same throughout a shorter period may no longer name a task.
  tasks <- intersect(about$columns$task, names(again))
  is_chosen <- vctrs::vec_in(pick(again, tasks), pick(chosen$tasks, tasks))
  replace(chosen, "tasks", list(vec_slice(again, is_chosen)))
}

# Without `include`, the evaluation saw every place, and left some out by its rules. With it, the
# set may hold no others but totals.
has_all_places <- function(stated, column, own, about) {
  if (is.null(about$given[["include"]])) {
    return(TRUE)
  }
  places <- if (column == "location") about$hub$locations
  wanted <- stated %||% places$location
  known <- match_key(c(as_text(own[[column]]), as.character(places$within)))
  !is.null(wanted) && all(match_key(wanted) %in% known)
}

# A function of a table of places and a period, which gives the tasks that evaluate_models() then
# scores with these `arguments`, or else the reason why it cannot. Sets often share their places.
new_ranker <- function(arguments) {
  done <- list()
  function(places, period) {
    if (is.null(arguments)) {
      return("this evaluation does not hold its forecasts; give those in its place")
    }
    key <- rlang::hash(as.list(places))
    earlier <- done[[key]]
    if (is.null(earlier) || earlier$period[1L] > period[1L] || earlier$period[2L] < period[2L]) {
      done[[key]] <<- list(period = period, tasks = tasks_on_places(arguments, places, period, key))
    }
    done[[key]]$tasks
  }
}

tasks_on_places <- function(arguments, places, period, key) {
  arguments[c("include", "from", "to", "blend")] <- list(
    places, as_date(period[1L]), as_date(period[2L]), FALSE
  )
  # Stored rounds of one set of places would replace those of another.
  if (!is.null(arguments[["output"]])) {
    arguments$output <- file.path(arguments$output, paste0("places-", substr(key, 1L, 8L)))
  }
  tryCatch(
    # What was settled about the data has been told with the first evaluation.
    gather_decisions(do.call("evaluate_models", arguments))$value$tasks,
    allocast_error = function(error) {
      paste("ranking the hub again failed:", sub("[.]$", "", one_line(error)))
    }
  )
}
