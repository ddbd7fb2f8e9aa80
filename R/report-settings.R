# The settings of the shell command. They arrive as text, from its options or from a file, and take
# their type from their name. So the code "06" keeps its zero, and "NO" stays Norway.

# The loss `g` is not among them: it is code, and a file of settings holds only data.
setting_kinds <- list(
  path = c("hub", "observed", "output", "file"),
  flag = c("strict", "blend", "integer", "sort_quantiles"),
  text = c(
    "from", "to", "date", "today", "title", "start", "model", "weights", "format", "weekly",
    "tail_dist", "output_type", "decimal_mark", "date_order", "models", "rounds", "targets",
    "include", "across", "by", "labels", "columns", "baseline", "sheet", "sheets", "repeats"
  ),
  amounts = c(
    "K", "budget", "other_budgets", "multiples", "horizons", "min_coverage", "min_tasks",
    "tolerance", "threads", "shares", "exposure", "w", "kappa", "alpha", "lower", "upper", "stock",
    "pack", "min_fill", "correlation", "supply", "lead_time", "arriving", "closed", "months"
  ),
  section = c("layout", "logistics")
)

kind_of_setting <- function(name) {
  check_option_names(name, unlist(setting_kinds))
  names(Filter(function(names) name %in% names, setting_kinds))
}

# Returns the `words` that are no options, and the `options` as text.
parse_arguments <- function(args) {
  words <- character()
  options <- list()
  while (length(args) > 0L) {
    if (!startsWith(args[1L], "-")) {
      words <- c(words, args[1L])
      args <- args[-1L]
      next
    }
    name <- chartr("-", "_", sub("^-+([^=]*).*", "\\1", args[1L]))
    kind <- if (name == "settings") "path" else kind_of_setting(name)
    if (grepl("=", args[1L], fixed = TRUE)) {
      value <- sub("^[^=]*=", "", args[1L])
    } else if (kind == "flag") {
      value <- "true"
    } else if (length(args) > 1L && !startsWith(args[2L], "--")) {
      args <- args[-1L]
      value <- args[1L]
    } else {
      stop_allocast("argument", paste0("`", args[1L], "` needs a value."))
    }
    args <- args[-1L]
    options[[name]] <- c(options[[name]], if (name %in% listed_settings) in_parts(value) else value)
  }
  list(words = words, options = options)
}

# Only these are split at commas, so that `--budget 5,000` is not two budgets.
listed_settings <- c(
  "models", "rounds", "targets", "include", "across", "by", "labels", "horizons", "multiples"
)

in_parts <- function(text) trim(strsplit(text, ",", fixed = TRUE)[[1L]])

read_settings <- function(file) {
  need_package("yaml", "read a file of settings")
  if (!utils::file_test("-f", file)) {
    stop_allocast("file", paste0("There is no file of settings \"", file, "\"."))
  }
  scalars <- c(
    "int", "int#hex", "int#oct", "int#base60", "int#na", "float", "float#fix", "float#exp",
    "float#base60", "float#inf", "float#neginf", "float#nan", "float#na", "bool#yes", "bool#no",
    "bool#na", "str#na"
  )
  as_written <- rlang::rep_named(scalars, list(identity))
  refuse <- function(condition) {
    stop_allocast("file", paste0("\"", file, "\" is not valid YAML: ", one_line(condition)))
  }
  text <- `Encoding<-`(rawToChar(to_utf8(read_bytes(file))), "UTF-8")
  settings <- tryCatch(
    yaml::yaml.load(text, handlers = as_written, eval.expr = FALSE),
    error = refuse, warning = refuse
  )
  if (length(settings) > 0L && !(is.list(settings) && rlang::is_named(settings))) {
    stop_allocast("file", paste0("\"", file, "\" must hold lines such as `budget: 5000`."))
  }
  typed_settings(as.list(settings), dirname(file))
}

# Relative paths start from `folder`.
typed_settings <- function(settings, folder = ".") {
  settings <- Filter(Negate(is.null), settings)
  Map(function(value, name) {
    switch(kind_of_setting(name),
      path = path_from(folder, setting_text(value, name)),
      flag = setting_flag(value, name),
      text = setting_text(value, name),
      amounts = setting_amounts(value, name, folder),
      section = setting_section(value, name, folder)
    )
  }, settings, names(settings))
}

path_from <- function(folder, path) {
  is_whole <- grepl("^([/\\\\~]|[A-Za-z]:)", path) | folder == "."
  ifelse(is_whole, path, file.path(folder, path))
}

setting_text <- function(value, name) {
  if (length(value) == 0L || !all(vapply(value, rlang::is_string, TRUE))) {
    stop_argument(name, "one value or a list of values", value)
  }
  unlist(value)
}

setting_flag <- function(value, name) {
  check_choice(tolower(value), name, c("true", "false", "yes", "no")) %in% c("true", "yes")
}

# Numbers, perhaps named by place; a table, as rows or as a file; or the name of a column.
setting_amounts <- function(value, name, folder) {
  is_rows <- length(value) > 0L && is.null(names(value)) && all(vapply(value, is.list, TRUE))
  if (rlang::is_string(value) && grepl(data_file_pattern, tolower(value))) {
    setting_table(path_from(folder, value), name)
  } else if (is_rows) {
    rows <- lapply(value, function(row) as_table(as.list(setting_text(row, name)), 1L))
    with_numbers(do.call(vctrs::vec_rbind, rows), new_format())
  } else {
    setting_numbers(setting_text(value, name), name)
  }
}

setting_numbers <- function(text, name) {
  numbers <- text_to_number(sub("^[.]inf$", "Inf", text, ignore.case = TRUE))
  if (!anyNA(numbers)) {
    # Refuses what is a number, but not plainly one of units.
    if (counts_units(name)) sheet_numbers(text[is.finite(numbers)], name)
    return(rlang::set_names(numbers, names(text)))
  }
  if (length(text) > 1L || !is.null(names(text))) {
    stop_argument(name, "numbers", text[is.na(numbers)][1L])
  }
  text
}

amount_columns <- c(
  "k", "units", "cost", "holding_cost", "share", "population", "per", setting_kinds$amounts
)

setting_table <- function(path, name) {
  check_paths(path)
  read <- tryCatch(read_hub_file(path, c(amount_columns, "from", "to")), error = function(error) {
    stop_allocast("file", paste0("\"", path, "\" could not be read: ", one_line(error)))
  })
  with_numbers(with_names(read$table, sub("^k$", "K", names(read$table))), read$format)
}

with_numbers <- function(table, format) {
  for (name in intersect(names(table), amount_columns)) {
    table[[name]] <- sheet_numbers(table[[name]], name, usual_mark = format$usual_mark)
  }
  table
}

# The arguments of open_hub() or of logistics().
setting_section <- function(values, section, folder) {
  if (!is.list(values) || !rlang::is_named(values)) {
    stop_argument(section, "a section of the file of settings, with a name for each value", values)
  }
  values <- Filter(Negate(is.null), values)
  check_option_names(
    names(values), setdiff(names(formals(if (section == "layout") open_hub else logistics)), "path")
  )
  Map(function(value, name) {
    if (section == "logistics") setting_amounts(value, name, folder) else layout_value(value, name)
  }, values, names(values))
}

# A layout's paths start from the hub's folder, so open_hub() is left to find them.
layout_value <- function(value, name) {
  switch(name,
    recode = lapply(value, setting_text, name),
    per = ,
    target_shift = ,
    populations = setting_numbers(setting_text(value, name), name),
    setting_text(value, name)
  )
}
