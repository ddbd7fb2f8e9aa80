#' Make a table of limits
#'
#' @description
#' These make the table that [plan_allocation()] and the scoring functions take as `limits`.
#'
#' `limits_by()` makes a group of each value of a column, such as a region. To limit states and
#' regions at once, call it for each and join the results with [rbind()].
#'
#' `limits_over_time()` describes a supply that arrives week by week. Plan with the same `across`,
#' so that each place has an allocation for each week. What has been sent by any week is then at
#' most what has arrived by then. Supply that is held back can be sent later, but what a place is
#' sent for one week serves only that week. For one delivery that lasts, see [sum_horizons()].
#'
#' @param x A table with the `across` columns: the forecasts, or a list of places.
#' @param column The column of `x` that names each place's group, whatever its case and spaces.
#'   A place with `NA` is in none. So is one with a blank, which draws a warning.
#' @param lower,upper Each group's floor and cap, in units of the budget: one number, a vector named
#'   by group, or the name of a column of `x`. Groups that a vector leaves out have no such limit.
#' @param ... Must be empty: options are given by name.
#' @param across The column or columns whose values share the budget.
#' @param supply What arrives in each period, in units of the budget: a vector named by the values
#'   of `over`, or else in their order. Its total is usually the plan's `K`.
#' @param over The column of `across` that holds the periods, as numbers or dates.
#' @param strict If `TRUE`, a doubt about the groups is an error, not a warning.
#' @return A tibble with a row per group: `group`, `members`, `lower`, `upper`, and the `column`
#'   that it was made from.
#' @seealso [limit_prices()], `vignette("planning")`
#' @examples
#' round <- subset(example_forecasts, model_id == "sim-calibrated" & reference_date == "2025-01-04")
#'
#' places <- transform(example_locations, size = ifelse(population > 2e7, "large", "small"))
#' limits <- limits_by(places, "size", upper = c(large = 1500))
#' limits
#' plan_allocation(subset(round, horizon == 1), K = 3000, limits = limits)$allocation
#'
#' arrivals <- limits_over_time(round, supply = c(2000, 4000))
#' plan <- plan_allocation(round, K = 6000, across = c("location", "horizon"), limits = arrivals)
#' tapply(plan$allocation, plan$horizon, sum)
#' @export
limits_by <- function(x, column, ..., lower = 0, upper = Inf, across = "location",
                      strict = FALSE) {
  check_given()
  check_no_dots(...)
  if (check_flag(strict, "strict")) be_strict()
  check_string(column, "column")
  lower <- without_table(check_term_input(lower, "lower", column), "lower", column)
  upper <- without_table(check_term_input(upper, "upper", column), "upper", column)
  bounds <- unlist(Filter(is.character, list(lower, upper)))
  x <- check_table(x, "x", c(column, bounds))
  x <- with_group_names(x, column, as.character(bounds), names(c(lower, upper)))
  x <- distinct_rows(x, across, c(column, bounds), column)
  pairs <- pick(x, union(across, column))
  pairs <- vec_slice(pairs, vctrs::vec_unique_loc(as_table(lapply(pairs, match_key))))
  twice <- vctrs::vec_duplicate_detect(as_table(lapply(pick(pairs, across), match_key)))
  if (any(twice)) {
    stop_allocast("value", paste0(
      "Column `", column, "` puts ", list_text(unique(member_names(pick(pairs, across))[twice])),
      " in more than one group."
    ))
  }
  group <- group_rows(pick(pairs, column))
  names <- as_text(pairs[[column]][group$first])
  of_row <- match(as_text(x[[column]]), names)
  new_limits(
    names, pick(pairs, across), unname(split(seq_along(group$id), group$id)),
    bound_by_group(lower, "lower", x, of_row, names),
    bound_by_group(upper, "upper", x, of_row, names), column
  )
}

#' @rdname limits_by
#' @export
limits_over_time <- function(x, supply, ..., over = "horizon", across = c("location", over)) {
  check_given()
  check_no_dots(...)
  check_choice(check_string(over, "over"), "over", check_column_names(across, "across"))
  x <- distinct_rows(x, across, character(), over)
  time <- clean_keys(pick(x, over))[[over]]
  if (!is.numeric(time) && !inherits(time, "Date")) {
    stop_allocast("column", paste0("Column `", over, "` must hold numbers or dates."))
  }
  periods <- sort(unique(time))
  names <- as_text(periods)
  amounts <- check_numbers(supply, "supply")
  if (!is.null(names(supply))) amounts <- amounts[match_members(names, names(supply))]
  if (length(supply) != length(periods) || anyNA(amounts)) {
    stop_allocast(
      "argument", paste0("`supply` must have one amount for each `", over, "`."),
      paste0("Those in `x` are ", list_text(names, 12L), ". Give 0 where nothing arrives.")
    )
  }
  rows <- lapply(seq_along(periods), function(i) which(time <= periods[i]))
  new_limits(paste("up to", over, names), x, rows, 0, cumsum(amounts), over)
}

# `x`, with one spelling for each group in `column`, and NA for none. `bounds` are the columns that
# hold limits, and `named` the groups that were given one by name.
with_group_names <- function(x, column, bounds, named) {
  cells <- x[[column]]
  is_blank <- FALSE
  if (is.character(cells) || is.factor(cells)) {
    cells <- plain_spaces(as.character(cells))
    key <- gsub("[ _-]+", " ", match_key(cells))
    is_blank <- !is.na(cells) & (is_missing_text(cells) | !grepl("[^[:punct:]]", cells)) &
      !cells %in% named[nzchar(named)]
    first <- replace(cells[match(key, key)], is_blank, NA)
    decide(
      "members", "names", c(paste0("In `", column, "`, spellings such as "), " make one group."),
      unique(sprintf("\"%s\" and \"%s\"", first, cells)[which(first != cells)]), "message"
    )
    x[[column]] <- first
  }
  has_bound <- Reduce(`|`, lapply(pick(x, bounds), function(x) !x %in% c(NA, 0, Inf)), FALSE)
  decide(
    "members", "data",
    c(paste0("`", column, "` is blank in row "), ", so no group's limit holds there."),
    which(is_blank | (is.na(cells) & has_bound)), "warning",
    "Name the group, or write `NA` and no limit for a place that is in none."
  )
  x
}

# The distinct rows of the columns `across` and `others`, less those with no `column`.
distinct_rows <- function(x, across, others, column) {
  columns <- unique(c(check_column_names(across, "across"), others))
  x <- vctrs::vec_unique(plain_columns(pick(check_table(x, "x", columns), columns)))
  x <- vec_slice(x, !is.na(x[[column]]))
  if (vec_size(x) == 0L) stop_allocast("value", paste0("`x` has no row with a `", column, "`."))
  x
}

# `rows` lists each group's rows of `members`.
new_limits <- function(group, members, rows, lower, upper, column) {
  if (length(members) == 1L) members <- as_text(members[[1L]])
  tibble(group, members = lapply(rows, vec_slice, x = members), lower, upper, column)
}

# `of_row` is the group of each row of `x`.
bound_by_group <- function(value, name, x, of_row, groups) {
  if (rlang::is_string(value)) {
    values <- check_term(rlang::set_names(x[[value]], groups[of_row]), name)
    bound <- values[match(seq_along(groups), of_row)]
    if (any(values != bound[of_row])) {
      stop_allocast("value", paste0(
        "Column `", value, "` has more than one value for the group ",
        list_text(unique(groups[of_row[values != bound[of_row]]])), "."
      ))
    }
    return(bound)
  }
  if (is.null(names(value))) {
    return(check_term(value, name))
  }
  strays <- names(value)[is.na(match_members(names(value), groups))]
  if (length(strays) > 0L) {
    stop_allocast(
      "argument", paste0("`", name, "` names ", list_text(strays), ", which is not a group."),
      paste0("The groups are ", list_text(groups), ".")
    )
  }
  by_place(value, name, new_places(as_table(list(group = groups))), term_defaults[[name]])
}
