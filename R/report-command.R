#' Check, rank, plan and report from a shell
#'
#' @description
#' The command `allocast` is installed with the package, for scripts and schedulers. It hands its
#' arguments to `run_command()`. To put it on your path, on Linux or macOS:
#'
#' ```sh
#' ln -s "$(Rscript -e 'cat(system.file("exec", "allocast", package = "allocast"))')" ~/.local/bin/
#' allocast report path/to/hub --budget 5000 --file site/index.html --strict
#' ```
#'
#' On Windows, give that file to `Rscript`.
#'
#' | command | runs | `--file` gets |
#' | --- | --- | --- |
#' | `check` | [check_forecasts()], round by round | every finding |
#' | `rank` | [evaluate_models()] | the ranking |
#' | `plan` | [blend_plans()], in whole units | the latest round's plan |
#' | `ship` | [plan_shipments()], in whole units | the list, as [write_shipments()] writes it |
#' | `replay` | [replay_season()] | its summary |
#' | `report` | [report_hub()] | the page |
#'
#' `ship` and `replay` also take a file of stock reports, in place of the hub or as `observed`:
#'
#' ```sh
#' allocast ship reports.xlsx --supply store.csv --pack packs.csv --file list.xlsx --sheets district
#' allocast replay reports.xlsx --supply deliveries.csv --from 2024-01 --months 4
#' ```
#'
#' Folders are made as needed. A result is written whole, or not at all.
#'
#' @section Settings:
#' Give a setting as an option, such as `--min-tasks 0.3`, or in the YAML or JSON file that
#' `--settings` names, as `min_tasks: 0.3`. Options win. One file serves every command, each taking
#' what it uses. Paths in it start from its own folder. It is read as data, and nothing in it is
#' run.
#'
#' * `hub`, `file` and `strict` are for every command.
#' * `budget` is the number of units in the plan. `K` gives the budgets by which models are ranked,
#'   or `multiples` does, as in [budget_recent()].
#' * `other_budgets` are those that a reader of the page can choose instead.
#' * `layout` holds arguments of [open_hub()], whose paths start from the hub's folder.
#' * `logistics` holds arguments of [logistics()]. `supply`, `lead_time`, `arriving` and `closed`
#'   may also stand alone, and then win.
#' * `sheet` and `repeats` are those of [read_stock_reports()]. `sheets` is `by` of
#'   [write_shipments()]. `months` is that of [months_of_stock()].
#' * These are the functions' own arguments: `observed`, `output`, `format`, `from`, `to`, `rounds`,
#'   `models`, `targets`, `horizons`, `include`, `across`, `by`, `labels`, `columns`, `weekly`,
#'   `decimal_mark`, `date_order`, `output_type`, `sort_quantiles`, `tail_dist`, `exposure`,
#'   `shares`, `w`, `kappa`, `alpha`, `lower`, `upper`, `stock`, `pack`, `min_fill`, `tolerance`,
#'   `integer`, `blend`, `start`, `model`, `weights`, `min_coverage`, `min_tasks`, `threads`,
#'   `correlation`, `baseline`, `date`, `title` and `today`.
#'
#' Amounts by place are written as `stock: {"06": 120, "36": 80}`. A table is a list of rows, or the
#' name of a CSV file. `vignette("weekly")` has a whole file.
#'
#' @param args The command's arguments, each as one string.
#' @return The exit status, invisibly. Errors are printed, and do not stop R.
#' * 0: done.
#' * 1: something unforeseen went wrong.
#' * 2: the command or its settings are wrong, or the result cannot be written.
#' * 3: the hub's data are at fault: `check` found faults, `--strict` stopped the run, or nothing
#'   could be ranked or planned. Forecasts of totals, of only some places, or of dates not yet
#'   observed are no faults.
#' @seealso [write_workflow()] runs the command on GitHub every week.
#' @examples
#' run_command("--help")
#'
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' run_command(c("plan", hub, "--budget", "3000"))
#' @export
run_command <- function(args = commandArgs(trailingOnly = TRUE)) {
  if (!is.character(args) || anyNA(args)) stop_argument("args", "strings", args)
  if (length(args) == 0L || any(args %in% c("--help", "-h")) || args[1L] == "help") {
    writeLines(report_asset("usage.txt"))
    return(invisible(exit_statuses[[if (length(args) == 0L) "usage" else "done"]]))
  }
  if ("--version" %in% args) {
    writeLines(paste("allocast", utils::packageVersion("allocast")))
    return(invisible(exit_statuses[["done"]]))
  }
  job <- NULL
  outcome <- tryCatch(
    withCallingHandlers(
      {
        job <- new_job(args)
        commands[[job$command]]$run(job$settings)
      },
      # R would hold warnings back until it quits, and then show none if there are over ten.
      warning = function(warning) {
        message("Warning: ", conditionMessage(warning))
        invokeRestart("muffleWarning")
      }
    ),
    error = function(error) {
      message("Error: ", conditionMessage(error))
      blame(error, is_set_up = !is.null(job))
    }
  )
  invisible(exit_statuses[[outcome]])
}

exit_statuses <- c(done = 0L, unforeseen = 1L, usage = 2L, data = 3L)

blame <- function(error, is_set_up) {
  of_usage <- paste0("allocast_error_", c("argument", "package", "size", "unwritable"))
  of_ours <- paste0("allocast_error_", c("worker", "core"))
  cause <- error[["parent"]] %||% error[["cause"]]
  if (inherits(cause, "error")) {
    blame(cause, is_set_up)
  } else if (!inherits(error, "allocast_error") || inherits(error, of_ours)) {
    "unforeseen"
  } else if (!is_set_up || inherits(error, of_usage)) {
    "usage"
  } else {
    "data"
  }
}

# The `command`, and the `settings` that it uses. All that can be checked without data is checked.
new_job <- function(args) {
  parsed <- parse_arguments(args)
  command <- parsed$words[1L]
  check_choice(command, "COMMAND", names(commands))
  if (length(parsed$words) > 2L) {
    stop_allocast(
      "argument", paste0("Give one hub, not ", list_text(parsed$words[-1L]), "."),
      "Put quotes around a value that has spaces."
    )
  }
  options <- parsed$options
  if (length(parsed$words) == 2L) options$hub <- parsed$words[2L]
  file <- options[["settings"]]
  options$settings <- NULL
  used <- c("hub", "layout", "file", "strict", commands[[command]]$settings)
  unused <- setdiff(names(options), used)
  if (length(unused) > 0L) {
    stop_allocast("argument", paste0("`", command, "` takes no ", list_code(unused), "."))
  }
  settings <- if (!is.null(file)) read_settings(check_string(file, "settings")) else list()
  if (any(c("K", "multiples") %in% names(options))) settings[c("K", "multiples")] <- NULL
  settings[names(options)] <- typed_settings(options)
  settings <- ready_settings(settings[names(settings) %in% used])
  refuse_if(
    "supply" %in% used && is.null(settings[["logistics"]]),
    "`", command, "` needs `--supply`, or a section `logistics` in the file of settings."
  )
  list(command = command, settings = settings)
}

ready_settings <- function(settings) {
  check_paths(settings[["hub"]] %||% stop_allocast(
    "argument", "No hub was given.", "Name its folder after the command, or set `hub`."
  ))
  if (!is.null(settings[["observed"]])) check_paths(settings$observed)
  if (!is.null(settings[["multiples"]])) {
    refuse_if(!is.null(settings[["K"]]), "Give only one of `K` and `multiples`.")
    settings$K <- budget_recent(settings$multiples)
    settings$multiples <- NULL
  }
  check_period(settings[["from"]], settings[["to"]])
  if (!is.null(settings[["layout"]])) {
    settings$hub <- do.call(function(...) open_hub(settings$hub, ...), settings$layout)
  }
  settings <- with_logistics(settings)
  if (!is.null(settings[["file"]])) prepare_file(settings$file)
  if (!is.null(settings[["output"]])) prepare_folder(check_string(settings$output, "output"))
  settings
}

# Calls `f` on the hub, with the settings that are not `own`.
call_on_hub <- function(f, settings, own = "file") {
  given <- settings[!names(settings) %in% c("hub", "layout", own)]
  # In a log, a progress bar is a line for each step.
  given$progress <- isatty(stderr())
  do.call(function(...) f(settings$hub, ...), given)
}

write_result <- function(table, file) {
  force(table)
  if (!is.null(file)) {
    write_text(csv_lines(table), file)
    inform_allocast("Wrote \"", file, "\".")
  }
  "done"
}

run_check <- function(settings) {
  findings <- hub_findings(settings)
  is_fault <- is_faulty(findings$finding, isTRUE(settings[["strict"]]))
  writeLines(describe_findings(findings, is_fault))
  write_result(with_columns(tibble(fault = is_fault), findings), settings[["file"]])
  if (any(is_fault)) "data" else "done"
}

run_rank <- function(settings) {
  evaluation <- call_on_hub(evaluate_models, settings, c("file", "baseline"))
  print(evaluation, baseline = settings[["baseline"]])
  write_result(evaluation$ranking, settings[["file"]])
}

run_plan <- function(settings) {
  settings$K <- settings[["budget"]] %||% settings[["K"]] %||% budget_recent(1)
  settings$integer <- settings[["integer"]] %||% TRUE
  blend <- print(call_on_hub(blend_plans, settings, c("file", "budget")))
  about <- attr(blend, "about")
  quantity <- group_rows(pick(blend$plans, about$columns$quantity))$id
  day <- round_days(blend$plans, about$hub)
  latest <- vec_slice(blend$plans, day == stats::ave(day, quantity, FUN = max))
  write_result(latest, settings[["file"]])
}

run_ship <- function(settings) {
  file <- settings[["file"]]
  if (!is.null(file)) check_list_file(file, settings[["sheets"]])
  refuse_if(is.null(file) && !is.null(settings[["sheets"]]), "`sheets` needs a `file` to write.")
  settings$integer <- settings[["integer"]] %||% TRUE
  plan <- print(call_on_hub(plan_shipments, with_stock_reports(settings), c("file", "sheets")))
  if (!is.null(file)) {
    inform_allocast("Wrote \"", write_shipments(plan, file, settings[["sheets"]]), "\".")
  }
  "done"
}

run_replay <- function(settings) {
  if (!is.null(settings[["months"]])) {
    settings$policies <- stats::setNames(list(months_of_stock(settings$months)), usual_rule)
  }
  replay <- print(call_on_hub(replay_season, with_stock_reports(settings), c("file", "months")))
  write_result(replay$summary, settings[["file"]])
}

run_report <- function(settings) {
  inform_allocast("Wrote \"", call_on_hub(report_hub, settings, NULL), "\".")
  "done"
}

reading_settings <- c(
  "observed", "models", "rounds", "targets", "from", "to", "columns", "decimal_mark", "date_order",
  "across", "include", "by", "labels", "exposure", "weekly"
)

season_settings <- c(
  reading_settings, "K", "multiples", "output", "format", "horizons", "start", "min_coverage",
  "shares", "w", "kappa", "alpha", "lower", "upper", "stock", "integer", "tail_dist", "output_type",
  "sort_quantiles", "threads"
)

ranking_settings <- c(season_settings, "blend", "min_tasks", "weights", "baseline")

shipping_settings <- c(
  setdiff(reading_settings, c("models", "rounds", "from", "to", "by")), "logistics", "supply",
  "lead_time", "arriving", "closed", "sheet", "repeats", "shares", "integer", "pack", "tolerance",
  "correlation", "tail_dist", "output_type", "sort_quantiles", "threads"
)

# Each command's function, which returns a name in `exit_statuses`, and the settings that it uses.
commands <- list(
  check = list(run = run_check, settings = reading_settings),
  rank = list(run = run_rank, settings = ranking_settings),
  plan = list(
    run = run_plan, settings = c(season_settings, "budget", "tolerance", "min_fill", "pack")
  ),
  ship = list(run = run_ship, settings = c(
    shipping_settings, "model", "date", "lower", "upper", "min_fill", "sheets"
  )),
  replay = list(
    run = run_replay, settings = c(shipping_settings, "models", "from", "to", "months")
  ),
  report = list(
    run = run_report,
    settings = c(ranking_settings, "title", "today", "budget", "other_budgets", "logistics")
  )
)
