# When a hub cannot be read, the open_hub() call that comes nearest. All here is guessed from a few
# files, and is only shown: nothing that is computed rests on it.

# The value of `code`. An error about files also shows the call, unless a layout was declared.
with_nearest_call <- function(path, hub, code) {
  withCallingHandlers(code, allocast_error_file = function(error) {
    call <- if (is.null(c(hub$layout$forecasts, hub$layout$observed, error[["nearest"]]))) {
      guess <- function() nearest_call(hub$root %||% check_paths(path)[1L], hub)
      tryCatch(gather_decisions(guess())$value, error = function(error) NULL)
    }
    if (!is.null(call)) {
      error$nearest <- call
      error$message <- paste0(
        error$message, "\nDeclare the layout, and give `hub` in place of the path. Check this ",
        "guess, and add `populations` and `per` if the values are rates.\n", call
      )
      stop(error)
    }
  })
}

nearest_call <- function(root, hub) {
  files <- legible(data_files_in(root))
  kinds <- lapply(kinds_of_files(substring(files, nchar(root) + 2L)), describe_kind, root = root)
  is_forecast <- vapply(kinds, function(kind) "output_type_id" %in% names(kind$roles), TRUE)
  is_known <- !is.null(hub) && any(dir.exists(file.path(root, c(hub$output, forecast_folders))))
  if (!any(is_forecast)) {
    return(if (!is_known && length(files) > 0L) format_call(root, unknown_layout))
  }
  forecasts <- kinds[is_forecast][[1L]]
  observed <- Find(function(kind) "observation" %in% names(kind$roles), kinds[!is_forecast])
  if (!is.null(observed)) observed$roles[["observation"]] <- nearest_amount(observed, forecasts)

  paths <- list(
    forecasts = if (!is_known) path_pattern(with_place_field(forecasts, observed), "{model_id}"),
    observed = observed_pattern(observed) %||% unknown_layout$observed
  )
  arguments <- c(paths, nearest_terms(forecasts, observed, unlist(paths)))
  format_call(root, arguments[lengths(arguments) > 0L])
}

unknown_layout <- list(
  forecasts = "FOLDER/{model_id}/{reference_date}.csv", observed = "FILE OF OBSERVATIONS",
  columns = c(output_type_id = "COLUMN OF LEVELS", value = "COLUMN OF VALUES")
)

# The forecasts' files, with a field for any folder or name that is an observed place.
with_place_field <- function(forecasts, observed) {
  places <- observed$table[observed$roles[names(observed$roles) == "location"]]
  if ("location" %in% names(forecasts$roles) || length(places) == 0L) {
    return(forecasts$files)
  }
  vapply(strsplit(forecasts$files, "/", fixed = TRUE), function(parts) {
    is_place <- match_key(sub("[.][a-z]+$", "", parts)) %in% match_key(places[[1L]])
    parts[is_place] <- sub("^.*?([.][a-z]+)?$", "{location}\\1", parts[is_place], perl = TRUE)
    paste(parts, collapse = "/")
  }, "")
}

nearest_terms <- function(forecasts, observed, paths) {
  roles <- c(forecasts$roles, observed$roles)
  is_own <- !roles %in% c(setdiff(known_columns, location_labels), unlist(week_columns))
  has_weeks <- c(
    "week" %in% names(roles), grepl("week}", paths, fixed = TRUE), forecasts$has_weeks,
    observed$has_weeks
  )
  list(
    columns = roles[is_own & !duplicated(paste(names(roles), roles))],
    defaults = c(
      if (!"output_type" %in% names(forecasts$roles)) c(output_type = "quantile"),
      if (!any(has_weeks)) nearest_step(forecasts, observed)
    ),
    weeks = if (any(has_weeks)) "iso"
  )
}

# Forecasts with no target date need to know what a horizon counts. The observations' dates hint.
nearest_step <- function(forecasts, observed) {
  dates <- observed$table[observed$roles[names(observed$roles) == "target_end_date"]]
  if (length(dates) > 0L && !"target_end_date" %in% names(forecasts$roles)) {
    days <- text_to_days(as_text(unique(dates[[1L]])), "ymd")
    c(temporal_resolution = if (any(diff(sort(days)) == 1)) "day" else "wk")
  }
}

format_call <- function(root, arguments) {
  quoted <- function(x) encodeString(x, quote = "\"")
  values <- vapply(arguments, function(x) {
    if (is.null(names(x))) {
      return(if (is.character(x)) quoted(x) else as_text(x))
    }
    pairs <- paste0(names(x), " = ", quoted(x))
    lines <- vapply(split(pairs, (seq_along(pairs) - 1L) %/% 3L), paste, "", collapse = ", ")
    paste0("c(\n    ", paste(lines, collapse = ",\n    "), "\n  )")
  }, "")
  lines <- c(quoted(root), paste(names(values), "=", values))
  ending <- if ("weeks" %in% names(arguments)) " # or \"mmwr\""
  paste0("hub <- open_hub(\n  ", paste(lines, collapse = ",\n  "), ending, "\n)")
}

# Names with their dates and weeks as fields.
with_date_fields <- function(names) {
  names <- gsub("20[0-9]{2}[-_.]?[01][0-9][-_.]?[0-3][0-9]", "{reference_date}", names)
  gsub("20[0-9]{2}([-_]?[Ww]|[-_])[0-5]?[0-9](?![0-9])", "{year}\\1{week}", names, perl = TRUE)
}

# Files that lie alike: under one top folder, equally deep, and with a date in their names or not.
# Undated ones come first, since dated observations are often older versions; then the most.
kinds_of_files <- function(files) {
  is_dated <- with_date_fields(basename(files)) != basename(files)
  top <- ifelse(grepl("/", files), sub("/.*", "", files), files)
  kinds <- unname(split(seq_along(files), paste(top, nchar(gsub("[^/]", "", files)), is_dated)))
  first <- vapply(kinds, min, 1L)
  order <- order(!top[first] %in% c(forecast_folders, observed_folders), -table(top)[top[first]],
    is_dated[first], -lengths(kinds)
  )
  lapply(utils::head(kinds[order], 20L), function(rows) files[rows])
}

# The `files`, the `table` of one, and the `roles` of its columns.
describe_kind <- function(files, root) {
  file <- file.path(root, files[ceiling(length(files) / 2)])
  table <- tryCatch(read_hub_file(file)$table, error = function(error) tibble())
  text <- lapply(Filter(can_be_key, table), function(x) setdiff(as_text(unique(x)), c(NA, "NA")))
  text <- text[lengths(text) > 0L]
  roles <- guess_roles(text)
  dated <- text[roles[intersect(c("reference_date", "target_end_date"), names(roles))]]
  list(
    files = files, table = table, roles = roles, others = setdiff(names(text), roles),
    has_weeks = any(grepl(week_pattern, unlist(dated)))
  )
}

# Standard names for the columns, from their distinct values `text`.
guess_roles <- function(text) {
  numbers <- lapply(text, function(x) {
    with_point <- text_to_number(x)
    if (anyNA(with_point)) text_to_number(x, ",") else with_point
  })
  roles <- character()
  # Of the columns left, one of the usual `names`, or else the `best` that `fits`.
  take <- function(role, fits, names = role, best = 0) {
    left <- setdiff(names(text), roles)
    fitting <- names(text)[fits][order(-rep_len(best, length(fits))[fits])]
    found <- intersect(c(names, fitting), left)
    if (length(found) > 0L) roles[role] <<- found[1L]
    length(found) > 0L
  }
  all_text <- function(test) vapply(text, function(x) all(test(x)), TRUE)
  all_numbers <- function(test) vapply(numbers, function(x) isTRUE(all(test(x))), TRUE)
  n <- lengths(text)
  has_type <- take("output_type", all_text(function(x) clean_types(x) %in% forecast_types))
  are_levels <- all_numbers(function(x) x >= 0 & round(1 - x, 6) %in% round(x, 6)) & n > 2L
  ids <- c("output_type_id", forecast_aliases$output_type_id)
  is_forecast <- take("output_type_id", are_levels, ids) | has_type
  is_date <- all_text(function(x) {
    grepl("^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{2,4}|^20[0-9]{2}-?W?[0-9]{2}$", x)
  })
  is_date <- is_date & !names(text) %in% c("as_of", "snapshot_date")
  if (is_forecast) take("reference_date", is_date & n == 1L, round_columns)
  if (!take("target_end_date", is_date, c(target_date_columns, "week_start"), n) &&
    take("year", all_numbers(function(x) x %in% 1990:2100))) {
    from_year <- abs(seq_along(text) - match(roles[["year"]], names(text)) - 0.1)
    take("week", all_numbers(function(x) x %in% 1:53) & (n == 1L | !is_forecast), best = -from_year)
  }
  is_number <- all_numbers(Negate(is.na)) & all_text(function(x) !grepl("^0[0-9]", x))
  if (is_forecast) {
    take("value", is_number, c("value", forecast_aliases$value), n)
    take("horizon", is_number & all_numbers(function(x) x %in% -10:60), best = -n)
  } else if (any(c("target_end_date", "week") %in% names(roles))) {
    take("observation", is_number, c("observation", observed_aliases$observation), n)
  }
  is_place <- !is_number & !is_date & (n > 1L | is_forecast) & !names(text) %in% task_columns
  take("location", is_place, best = n)
  roles
}

# Of several columns of numbers, the one whose size is most like the forecasts'.
nearest_amount <- function(observed, forecasts) {
  size <- function(x) log(stats::median(abs(text_to_number(as_text(x))), na.rm = TRUE) + 1e-3)
  guess <- observed$roles[["observation"]]
  names <- c(guess, if (!guess %in% known_columns) observed$others)
  forecast <- forecasts$table[[forecasts$roles[["value"]]]]
  gaps <- vapply(observed$table[names], size, 1) - size(forecast)
  c(names[which.min(abs(gaps))], guess)[1L]
}

# A date in the name of a file of observations is that of its version.
observed_pattern <- function(observed) {
  if (length(observed$files) < 2L) {
    return(observed$files)
  }
  field <- if ("location" %in% names(observed$roles)) "*" else "{location}"
  pattern <- sub("{reference_date}", "{as_of}", path_pattern(observed$files, field), fixed = TRUE)
  gsub("\\{(year|week)\\}", "{as_of_\\1}", pattern)
}

# One pattern for most of `files`, with a star for what varies. A model's `field` is the last folder
# that varies, if one does. Any other is the first part of the name that does.
path_pattern <- function(files, field) {
  in_common <- function(parts) {
    parts <- parts[lengths(parts) == which.max(tabulate(lengths(parts)))]
    apply(do.call(rbind, parts), 2L, function(x) {
      most <- names(which.max(table(x)))
      if (mean(x == most) >= 0.95) most else "*"
    })
  }
  folders <- in_common(strsplit(with_date_fields(dirname(files)), "/", fixed = TRUE))
  names <- basename(files)
  level <- if (field == "{model_id}") max(which(folders == "*"), 0L) else 0L
  if (level > 0L) {
    models <- vapply(strsplit(files, "/", fixed = TRUE), `[`, "", level)
    names <- mapply(sub, models, field, names, fixed = TRUE)
    folders[level] <- field
    field <- "*"
  }
  names <- with_date_fields(names)
  marks <- if (any(grepl("-", names, fixed = TRUE))) ".-" else "._"
  parts <- regmatches(names, gregexpr(sprintf("\\{[a-z_]+\\}|[%s]|[^{%s]+", marks, marks), names))
  name <- gsub("\\*([-_]\\*)+", "*", paste(in_common(parts), collapse = ""))
  paste(c(folders[folders != "."], sub("*", field, name, fixed = TRUE)), collapse = "/")
}
