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
  output <- read_config(root, "admin.json", function(config) unlist(config[["model_output_dir"]]))
  new_hub(
    root, output, tasks$task_ids %||% character(), tasks$round_column, observed$date,
    observed$unit, tasks$quantities, read_locations(root)
  )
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

declared_tasks <- function(config) {
  rounds <- config[["rounds"]]
  groups <- unlist(lapply(rounds, `[[`, "model_tasks"), recursive = FALSE)
  if (length(groups) == 0L) stop("it lists no `model_tasks`.")
  by_column <- Filter(function(round) isTRUE(round[["round_id_from_variable"]]), rounds)
  quantities <- unlist(lapply(groups, declared_quantities), recursive = FALSE)
  text <- function(field) {
    vapply(quantities, function(x) as.character(unlist(x[[field]]) %||% NA)[1L], "")
  }
  list(
    task_ids = unique(config_names(lapply(groups, function(group) names(group[["task_ids"]])))),
    round_column = config_names(lapply(by_column, `[[`, "round_id"))[1L],
    quantities = if (length(quantities) > 0L) {
      vec_slice(
        tibble(
          id = text("target_id"), name = text("target_name"), units = text("target_units"),
          type = text("target_type"), step = clean_resolution(text("time_unit")),
          keys = lapply(quantities, `[[`, "keys"), fixed = lapply(quantities, `[[`, "fixed")
        ),
        !duplicated(lapply(quantities, function(x) x[c("target_id", "keys")]))
      )
    }
  )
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
