# A plan as the page shows it: the latest round's units and risks, for the dates still to come.

most_dates <- 6L

# rows           the plan's rows for the `dates` shown, which are days
# n_later        how many more dates are left out
# marked         the date that the reader should act on
# round, today   when the forecasts were made, and when the page was
# steps          how long a period is
# is_past        whether all its periods have ended. It is then shown as on the day of its round
# places         a row for each place, the largest first, and their `labels`
# cell           by place and date, the row
new_plan_sheet <- function(rows, part, about, today) {
  round <- round_days(rows, about$hub)[1L]
  all_dates <- sort(unique(target_days(rows, about)))
  steps <- steps_between(c(all_dates, target_days(part$tasks, about)))
  ends <- as.double(period_end(all_dates, steps))
  is_past <- max(ends) < today
  from <- if (is_past) min(round, max(ends)) else today
  shown <- utils::head(which(ends >= from), most_dates)
  dates <- all_dates[shown]
  # A period that is more than half over is too late to act on.
  marked <- c(dates[is_past | ends[shown] - from > mean_days(steps) / 2], max(dates))[1L]
  day <- target_days(rows, about)
  place <- group_rows(pick(rows, about$columns$across))
  size <- sum_by(fill_missing(rows$allocation, 0 * day) * (day == marked), place$id, max(place$id))
  places <- vec_slice(rows, intersect(
    place$first[order(-size)], place$first[place$id[day %in% dates]]
  ))
  sheet <- list(
    dates = dates, n_later = sum(all_dates > max(dates)), marked = marked, round = round,
    today = today, steps = steps, is_past = is_past, places = places,
    labels = distinct_labels(places, about)
  )
  with_plan(sheet, rows, about)
}

# The same sheet, filled with the `rows` of a plan for one budget.
with_plan <- function(sheet, rows, about) {
  across <- about$columns$across
  at <- cbind(
    vctrs::vec_match(pick(rows, across), pick(sheet$places, across)),
    match(target_days(rows, about), sheet$dates)
  )
  is_shown <- !is.na(rowSums(at))
  rows <- vec_slice(rows, is_shown)
  is_whole <- all(rows$allocation %% 1 == 0, na.rm = TRUE)
  if (is_whole && is.null(about$given[["w"]])) rows$K <- floor(rows$K + 1e-9)
  sheet$rows <- rows
  sheet$cell <- matrix(NA_integer_, vec_size(sheet$places), length(sheet$dates))
  sheet$cell[at[is_shown, , drop = FALSE]] <- seq_len(vec_size(rows))
  sheet
}

# "the week ending 2025-01-11". Never "this week", which stops being true while the page is up.
period_in_prose <- function(day, steps) {
  date <- as_date(day)
  if (mean_days(steps) == 1) {
    return(format(date))
  }
  side <- if (period_end(date, steps) == date) "ending" else "from"
  paste("the", period_word(steps), side, format(date))
}

# Each place's value of the column `name` on one date.
on_date <- function(sheet, name, day = sheet$marked) {
  (sheet$rows[[name]] %||% NA_real_)[sheet$cell[, match(day, sheet$dates)]]
}

sheet_budget <- function(sheet) max(on_date(sheet, "K"), -Inf, na.rm = TRUE)

# Places that share a name, as counties do, are told apart by their codes.
distinct_labels <- function(table, about) {
  labels <- place_labels(table, about)
  known <- if (NROW(about$names) > 0L) {
    about$names$location_name[!duplicated(match_key(about$names$location))]
  }
  is_shared <- labels %in% c(known[duplicated(known)], labels[duplicated(labels)])
  codes <- member_names(pick(table, about$columns$across))
  ifelse(is_shared, paste0(labels, " (", codes, ")"), labels)
}

# Whole units keep every digit.
as_shown <- function(x) round(x, ifelse(abs(x) < 100, 2L, 0L))

round_mean <- function(x) round(x, ifelse(x < 10, 1L, 0L))

show_mean <- function(x) show_amount(round_mean(x), 2)

as_cells <- function(columns) {
  lapply(columns, function(x) if (is.numeric(x)) show_amount(x, 2) else replace(x, is.na(x), ""))
}

# The `figures` of the plan's table, with numbers as numbers. What must be acted on comes first.
plan_figures <- function(sheet) {
  has <- function(name) !all(is.na(sheet$rows[[name]]))
  by_date <- lapply(sheet$dates[order(sheet$dates != sheet$marked)], function(day) {
    columns <- c(
      list(Units = as_shown(on_date(sheet, "allocation", day))),
      if (day == sheet$marked && has("expected_need")) {
        list(`Expected need` = round_mean(on_date(sheet, "expected_need", day)))
      },
      if (has("risk")) list(Risk = as.character(show_risk(on_date(sheet, "risk", day))))
    )
    rlang::set_names(columns, paste0(names(columns), ", ", as_date(day)))
  })
  unlist(by_date, recursive = FALSE)
}

# The whole table: each place's name, its `figures` and its code.
sheet_columns <- function(sheet, figures, about) {
  codes <- member_names(pick(sheet$places, about$columns$across))
  c(list(Place = sheet$labels), figures, if (!identical(sheet$labels, codes)) list(Code = codes))
}
