# A hub's root and its `hub-config/`, in any version of the hubverse's schema.

# A path and the folders above it, where its hub's root may be.
possible_roots <- function(path) {
  path <- normalizePath(path, winslash = "/", mustWork = FALSE)
  unique(Reduce(function(inner, step) dirname(inner), 1:5, path, accumulate = TRUE))
}

is_hub_root <- function(folder) {
  any(dir.exists(file.path(folder, c("hub-config", forecast_folders))))
}

# The hub that all of `path` lies in, or NULL. One that is `known` is not read again.
find_hub <- function(path, known = NULL) {
  folders <- unique(ifelse(dir.exists(path), path, dirname(path)))
  roots <- unique(lapply(folders, function(folder) Find(is_hub_root, possible_roots(folder))))
  root <- if (length(roots) == 1L) roots[[1L]]
  if (is.null(root)) NULL else if (identical(root, known$root)) known else read_hub(root)
}

read_hub <- function(root) {
  tasks <- read_config(root, "tasks.json", declared_tasks)
  observed <- read_config(root, "target-data.json", function(config) {
    series <- config[["time-series"]]
    list(
      date = config_names(config[["date_col"]]),
      unit = config_names(series[["observable_unit"]] %||% config[["observable_unit"]])
    )
  })
  output <- read_config(root, "admin.json", function(config) {
    as.character(unlist(config[["model_output_dir"]]))
  })
  do.call(new_hub, c(tasks, list(
    root = root, output = output, date_column = observed$date, unit = observed$unit,
    locations = read_locations(root)
  )))
}

# What `take` makes of a file of settings; NULL if it is absent or cannot be understood.
read_config <- function(root, name, take) {
  path <- file.path(root, "hub-config", name)
  if (!file.exists(path)) {
    return(NULL)
  }
  tryCatch(take(suppressWarnings(jsonlite::read_json(path))), error = function(error) {
    decide(
      "files", "hub", paste0(
        "The hub's `", name, "` cannot be read, so what it declares is guessed instead: ",
        strtrim(one_line(error), 120L)
      ),
      voice = "warning", hint = "Mend the file, or get it again."
    )
    NULL
  })
}

config_names <- function(x) if (length(x) > 0L) plain_name(as.character(unlist(x)))

config_text <- function(x) as.character(unlist(x) %||% NA)[1L]

# The hub's fields that tasks.json gives. Each of its rounds has settings of its own.
declared_tasks <- function(config) {
  rounds <- config[["rounds"]]
  groups <- unlist(lapply(rounds, `[[`, "model_tasks"), recursive = FALSE)
  if (length(groups) == 0L) stop("it lists no `model_tasks`.")
  columns <- unique(config_names(lapply(rounds, function(round) {
    if (isTRUE(round[["round_id_from_variable"]])) round[["round_id"]]
  })))
  derived <- lapply(rounds, function(round) {
    round[["derived_task_ids"]] %||% config[["derived_task_ids"]]
  })
  list(
    task_ids = unique(config_names(lapply(groups, function(group) names(group[["task_ids"]])))) %||%
      character(),
    derived_ids = unique(config_names(derived)),
    round_column = if (length(columns) > 0L) columns[1L],
    other_round_columns = if (length(columns) > 1L) columns[-1L],
    fixed_rounds = fixed_rounds(rounds),
    quantities = by_rounds(rounds, round_quantities, c("id", "keys"), c("units", "step", "fixed")),
    due = by_rounds(rounds, round_deadline, character(), c("date", "days", "column")),
    places = task_values(groups, "location")
  )
}

fixed_rounds <- function(rounds) {
  fixed <- Filter(function(round) !isTRUE(round[["round_id_from_variable"]]), rounds)
  ids <- lapply(fixed, round_ids)
  names(ids) <- vapply(ids, `[`, "", 1L)
  ids <- ids[!is.na(as_days(names(ids)))]
  if (length(ids) > 0L) ids
}

task_values <- function(groups, column) {
  values <- unlist(lapply(groups, function(group) group[["task_ids"]][[column]]))
  if (length(values) > 0L) unique(as.character(values))
}

round_ids <- function(round) {
  id <- config_text(round[["round_id"]])
  groups <- round[["model_tasks"]]
  if (isTRUE(round[["round_id_from_variable"]])) {
    return(task_values(groups, id) %||% NA_character_)
  }
  c(id, unlist(lapply(round_columns, task_values, groups = groups)))
}

# The rows that `rows_of` gives for each round, once for each thing (`what`) and its `settings`. A
# thing's last settings hold for all other rounds, so that adding rounds to them changes nothing.
by_rounds <- function(rounds, rows_of, what, settings) {
  table <- vctrs::vec_rbind(!!!lapply(rounds, function(round) {
    rows <- rows_of(round)
    if (!is.null(rows)) with_columns(rows, list(rounds = rep(list(round_ids(round)), nrow(rows))))
  }))
  if (vec_size(table) == 0L) {
    return(NULL)
  }
  alike <- vctrs::vec_group_loc(pick(table, c(what, settings)))$loc
  ids <- lapply(alike, function(rows) unique(unlist(table$rounds[rows])))
  table <- vec_slice(as_table(table), vapply(alike, min, 1L))
  thing <- vctrs::vec_group_id(pick(table, what))
  ids[!duplicated(thing, fromLast = TRUE)] <- list(NULL)
  with_columns(table, list(rounds = ids))
}

round_deadline <- function(round) {
  due <- round[["submissions_due"]]
  end <- due[["end"]]
  tibble(
    date = if (is.character(end)) as_days(end) else NA_real_,
    days = if (is.numeric(end)) as.double(end) else NA_real_,
    column = plain_name(config_text(due[["relative_to"]]))
  )
}

# A target may be in several of a round's `model_tasks`, as for different output types. Its draws
# are joint only in what all of them leave free.
round_quantities <- function(round) {
  targets <- unlist(lapply(round[["model_tasks"]], declared_quantities), recursive = FALSE)
  if (length(targets) == 0L) {
    return(NULL)
  }
  text <- function(field) vapply(targets, function(x) config_text(x[[field]]), "")
  table <- tibble(
    id = text("target_id"), name = text("target_name"), units = text("target_units"),
    type = text("target_type"), step = clean_resolution(text("time_unit")),
    keys = lapply(targets, `[[`, "keys")
  )
  alike <- vctrs::vec_group_loc(pick(table, c("id", "keys")))$loc
  fixed <- lapply(alike, function(own) unique(unlist(lapply(targets[own], `[[`, "fixed"))))
  with_columns(vec_slice(table, vapply(alike, min, 1L)), list(fixed = fixed))
}

# Before version 5 several task columns could mark a target; with none, the group has only one.
declared_quantities <- function(group) {
  samples <- group[["output_type"]][["sample"]]
  fixed <- config_names(samples[["output_type_id_params"]][["compound_taskid_set"]])
  # By default every task column is fixed, so that draws are not joint.
  if (!is.null(samples)) fixed <- fixed %||% config_names(names(group[["task_ids"]]))
  lapply(group[["target_metadata"]], function(target) {
    keys <- lapply(target[["target_keys"]], function(value) as.character(unlist(value)))
    target$keys <- rlang::set_names(keys, plain_name(names(keys) %||% character()))
    target$fixed <- fixed
    if (isFALSE(target[["is_step_ahead"]])) target$time_unit <- NULL
    target
  })
}
