# What the hubverse's spec, predevals and R ask for. [docs] is hubverse-org/hubDocs, and [schema]
# is hubverse-org/schemas, v6.0.0.

hosp <- "wk inc hosp"
configure <- function(root, edit, name = "tasks.json") {
  path <- file.path(root, "hub-config", name)
  config <- edit(if (file.exists(path)) jsonlite::read_json(path) else list())
  put(as.character(jsonlite::toJSON(config, auto_unbox = TRUE, null = "null")), path)
  root
}
in_round <- function(root, ...) {
  configure(root, function(config) {
    config$rounds[[1]] <- utils::modifyList(config$rounds[[1]], list(...))
    config
  })
}
due <- function(root, end) {
  in_round(root, submissions_due = list(relative_to = "reference_date", start = -6, end = end))
}
derived <- function(root, id) {
  configure(root, function(config) c(config, list(derived_task_ids = list("target_end_date", id))))
}
evaluate <- function(root, ...) evaluate_models(root, K = budget_recent(1), progress = FALSE, ...)
recent_total <- function(root, ...) with(evaluate(root, ...)$scores, K[model_id == "recent counts"])
scores <- function(root, K = 60) score_hub(root, K, progress = FALSE)$score
version <- function(a, b, date, as_of) seen(c(A = a, B = b), date, target = hosp, as_of = as_of)
final <- version(25, 30, "2025-01-11", "2025-01-15")
as_oracle <- function(x) stats::setNames(x, sub("observation", "oracle_value", names(x)))
week <- function(i) {
  quantiles(
    reference_date = format(as.Date("2025-01-04") + 7 * i),
    target_end_date = format(as.Date("2025-01-11") + 7 * i)
  )
}
every_week <- seen(date = format(as.Date("2024-12-28") + 7 * 0:5), target = hosp)

list(
  # What was known ---------------------------------------------------------------------------------
  # FluSight's time-series.csv has no versions for 2024-11-23, 2024-12-07 and 2025-01-04, though its
  # git history shows those counts published on time. ?budget_recent: such a table "gives wrong ...
  # skills".
  "a round whose weekly version is missing is named" = function() {
    o <- rbind(
      version(5, 5, "2024-12-14", "2024-12-14"),
      version(10, 10, "2024-12-21", "2024-12-21"),
      version(30, 40, "2024-12-28", "2025-01-04"),
      version(28, 33, "2025-01-04", "2025-01-04"),
      version(25, 30, "2025-01-11", "2025-01-11")
    )
    root <- hub(quantiles(), o, "count")
    gives(recent_total(root), 70) || says(recent_total(root), "2025-01-04")
  },
  # ?blend_plans: "using only what had been published by then".
  "a printed ranking says that it rests on revised counts" = function() {
    e <- evaluate(hub(quantiles(), every_week, "count"))
    any(grepl("revised", utils::capture.output(print(e))))
  },
  "a printed blend says that it rests on revised counts" = function() {
    x <- attempt(blend_plans(hub(quantiles(), every_week, "count"), K = 60, progress = FALSE))
    any(grepl("revised", utils::capture.output(print(x$value))))
  },
  # ?budget_recent: revised counts are "from before both the round and its first target date".
  "`horizons` does not make horizon 1's outcome the recent count" = function() {
    f <- rbind(
      quantiles(reference_date = "2025-01-08", target_end_date = "2025-01-05"),
      quantiles(reference_date = "2025-01-08", target_end_date = "2025-01-12", horizon = 2L)
    )
    o <- rbind(
      seen(c(A = 10, B = 10), "2024-12-29"),
      seen(c(A = 30, B = 40), "2025-01-05"),
      seen(date = "2025-01-12")
    )
    gives(unique(recent_total(hub(f, o, "count"), horizons = 2)), 20)
  },
  # [schema] tasks-schema.json, submissions_due; [docs] quickstart-hub-admin/tasks-config.md, step
  # 8.
  "a Friday version is not passed off as known to forecasts due on Wednesday" = function() {
    o <- rbind(
      version(10, 10, "2024-12-28", "2025-01-01"),
      version(30, 40, "2024-12-28", "2025-01-03"),
      final
    )
    root <- due(hub(quantiles(), o, "count"), -3)
    gives(recent_total(root), 20) || says(recent_total(root), "due|deadline")
  },
  # [docs] user-guide/target-data.md: an oracle's as_of is provenance, and each row has one version.
  "an oracle's `as_of` is not a history of releases" = function() {
    o <- as_oracle(rbind(
      version(10, 10, "2024-12-21", "2025-01-01"),
      version(30, 40, "2024-12-28", "2025-01-15"),
      final
    ))
    gives(recent_total(hub(quantiles(), o[1:5], "count", observed_file = "oracle-output.csv")), 70)
  },

  # tasks.json -------------------------------------------------------------------------------------
  # [docs] user-guide/tasks.md, "Derived Task ID variables": a derived id adds no task.
  "an id derived from the place does not get a budget for each value" = function() {
    f <- quantiles(list(A = 1:3 * 10, B = 3:5 * 10, C = 1:3 * 10, D = 3:5 * 10))
    f$region <- ifelse(f$location %in% c("A", "B"), "north", "south")
    root <- derived(
      hub(f, seen(c(A = 25, B = 30, C = 25, D = 30), target = hosp), "count"),
      "region"
    )
    gives(scores(root, 120), 10)
  },
  # [schema] origin_date: "target_date = origin_date + horizon x time_units_per_horizon".
  "horizons count from origin_date when forecast_date names the round" = function() {
    f <- quantiles(
      reference_date = NULL,
      target_end_date = NULL,
      target = "inc hosp",
      horizon = 7L,
      forecast_date = "2025-01-06",
      origin_date = "2025-01-04"
    )
    o <- as_oracle(rbind(
      seen(target = "inc hosp"),
      seen(c(A = 1, B = 1), "2025-01-13", target = "inc hosp")
    ))
    root <- hub(f, o, "count", round = "forecast_date", observed_file = "oracle-output.csv")
    configure(root, function(config) {
      config$rounds[[1]]$model_tasks[[1]]$target_metadata[[1]]$time_unit <- "day"
      config
    })
    gives(scores(root), 5)
  },
  # [schema] target_metadata, round_id and compound_taskid_set belong to a round's own model_tasks.
  "each round has its own time_unit" = function() {
    f <- quantiles(target = "inc hosp", target_end_date = NULL)
    o <- as_oracle(rbind(
      seen(c(A = 1, B = 1), "2025-01-05", target = "inc hosp"),
      seen(target = "inc hosp")
    ))
    root <- configure(hub(f, o, "count", observed_file = "oracle-output.csv"), function(config) {
      old <- config$rounds[[1]]
      old$model_tasks[[1]]$task_ids$reference_date$optional <- list("2024-12-28")
      old$model_tasks[[1]]$target_metadata[[1]]$time_unit <- "day"
      list(rounds = c(list(old), config$rounds))
    })
    gives(scores(root), 5)
  },
  "each round has its own round_id column" = function() {
    column <- "origin_date"
    root <- hub(week(0), every_week, "count")
    later <- hub(
      stats::setNames(week(1), sub("reference_date", column, names(week(1)))),
      NULL,
      "count",
      round = column
    )
    file.copy(file.path(later, "model-output"), root, recursive = TRUE)
    more <- jsonlite::read_json(file.path(later, "hub-config", "tasks.json"))$rounds
    gives(
      recent_total(configure(root, function(config) list(rounds = c(config$rounds, more)))),
      c(55, 55)
    )
  },
  "compound_taskid_set is read from a target's second model_tasks" = function() {
    f <- rbind(
      quantiles(levels = 1:3),
      quantiles(levels = 1:3, horizon = 2L, target_end_date = "2025-01-18")
    )
    root <- configure(hub(transform(f, output_type = "sample"), NULL, "count"), function(config) {
      groups <- rep(config$rounds[[1]]$model_tasks, 2)
      groups[[2]]$output_type <- list(
        sample = list(
          output_type_id_params = list(
            type = "integer",
            min_samples_per_task = 3,
            max_samples_per_task = 3,
            compound_taskid_set = list("reference_date", "target")
          ),
          is_required = FALSE,
          value = list(type = "double")
        )
      )
      config$rounds[[1]]$model_tasks <- groups
      config
    })
    gives(sum_horizons(root)$forecasts$value, c(20, 40, 60, 60, 80, 100))
  },

  # Target data ------------------------------------------------------------------------------------
  # [docs] target-data.md: the oracle may omit any task id that is not needed to match.
  "an oracle with no `target`, beside a series that has one" = function() {
    root <- hub(quantiles(), every_week, "count")
    put(as_oracle(seen()), root, "target-data", "oracle-output.csv")
    gives(scores(root), 5)
  },
  # The layout of hubUtils' inst/testhubs/v6/target_dir.
  "an oracle partitioned by output_type, with a pmf of the same target" = function() {
    o <- data.frame(
      target_end_date = "2025-01-11",
      target = hosp,
      location = c("A", "B", "A", "A", "B", "B"),
      output_type = rep(c("quantile", "pmf"), c(2, 4)),
      output_type_id = c(NA, NA, "20", "30", "20", "30"),
      oracle_value = c(25, 30, 1, 0, 0, 1)
    )
    root <- hub(quantiles(), NULL, "count")
    for (x in split(o, o$output_type)) {
      put(
        x[-4],
        root,
        "target-data",
        "oracle-output",
        paste0("output_type=", x$output_type[1]),
        "part-0.parquet"
      )
    }
    gives(scores(root), 5)
  },
  # [docs] hub-structure.md, "Partitioning Target Data": tooling "ignores file names altogether".
  "the names of a partition's files mean nothing" = function() {
    root <- hub(quantiles(), NULL, "count")
    for (i in 1:2) {
      put(
        seen()[i, -2],
        root,
        "target-data",
        "time-series",
        paste0("location=", LETTERS[i]),
        paste0("target-", i, ".parquet")
      )
    }
    gives(scores(root), 5)
  },
  # [schema] target-data-schema.json, non_task_id_schema.
  "a column that the hub declares as text is not parsed as a date" = function() {
    root <- hub(quantiles(), seen(target = hosp, report_date = "week 2"), "count")
    gives(
      scores(configure(root, name = "target-data.json", function(config) {
        list(
          observable_unit = list("target_end_date", "location", "target"),
          date_col = "target_end_date",
          `time-series` = list(non_task_id_schema = list(report_date = "character"))
        )
      })),
      5
    )
  },

  # predevals --------------------------------------------------------------------------------------
  # reichlab/flusight-dashboard's predevals-config.yml: only the 2024/25 state set lacks Puerto
  # Rico.
  "filling one set keeps the scores of a set with other places" = function() {
    q <- list(A = 1:3 * 10, B = 3:5 * 10, C = 1:3 * 10)
    f <- rbind(
      quantiles(q, reference_date = "2024-12-28", target_end_date = "2025-01-04"),
      quantiles(q)
    )
    root <- hub(
      f,
      seen(c(A = 25, B = 30, C = 11), format(as.Date("2024-12-21") + 7 * 0:3), target = hosp),
      "count"
    )
    set <- function(name, places, round) {
      list(
        eval_set_name = name,
        task_filters = list(location = places, reference_date = list(round))
      )
    }
    options <- list(
      targets = list(list(target_id = hosp, metrics = list("wis"))),
      eval_sets = list(
        set("old", c("A", "B"), "2024-12-28"),
        set("new", c("A", "B", "C"), "2025-01-04")
      )
    )
    folder <- dirname(put(
      as.character(jsonlite::toJSON(options, auto_unbox = TRUE)),
      tempfile(),
      "predevals-options.json"
    ))
    files <- vapply(
      c("old", "new"),
      function(name) {
        put(
          data.frame(model_id = "team-a", wis = 1, n = 2),
          folder,
          "scores",
          hosp,
          name,
          "scores.csv"
        )
      },
      ""
    )
    filled <- function(name) !is.na(utils::read.csv(files[[name]])$allocation_score)
    write_predevals(evaluate(root), folder)
    write_predevals(evaluate(root, include = c("A", "B"), to = "2024-12-28"), folder)
    filled("old") && filled("new")
  },

  # R ----------------------------------------------------------------------------------------------
  # tools:::nonAPI of R 4.6.1.
  "the library calls nothing that R 4.6 lists as non-API" = function() {
    used <- sub(
      ".* ",
      "",
      system2(
        "nm",
        c("-D", "-u", system.file("libs", "allocast.so", package = "allocast")),
        stdout = TRUE
      )
    )
    length(used) > 0 && !any(used %in% c("R_asHashtable", "R_gethash"))
  },
  "an id derived from the date does not split the ranking" = function() {
    f <- rbind(week(0), week(1), week(2))
    f$target_epiweek <- format(as.Date(f$target_end_date), "EW%Y%U")
    root <- hub(f, every_week, "count")
    gives(evaluate(root)$ranking$n_tasks, c(3, 3)) &&
      gives(evaluate(derived(root, "target_epiweek"))$ranking$n_tasks, c(3, 3))
  },
  "a fixed round_id may be a date other than origin_date" = function() {
    id <- "2025-01-07"
    f <- quantiles(reference_date = NULL, origin_date = "2025-01-04")
    root <- hub(f, every_week, "count", round = "origin_date")
    file <- Sys.glob(file.path(root, "model-output", "team-a", "*"))
    file.rename(file, file.path(dirname(file), paste0(id, "-team-a.csv")))
    gives(scores(in_round(root, round_id_from_variable = FALSE, round_id = id)), 5)
  },
  "an oracle by round and horizon, beside a series by date" = function() {
    root <- hub(quantiles(target_end_date = NULL), transform(every_week, observation = 1), "count")
    oracle <- data.frame(
      reference_date = "2025-01-04", horizon = 1L, location = c("A", "B"), target = hosp,
      oracle_value = c(25, 30)
    )
    put(oracle, root, "target-data", "oracle-output.csv")
    gives(scores(root), 5)
  },
  "observations that name their target in short are chosen by its full name" = function() {
    root <- hub(quantiles(), seen(), "count", observed_file = "target-hospital-admissions.csv")
    gives(read_observed(root, targets = hosp)$observation, c(25, 30)) &&
      refuses(read_observed(root, targets = "wk inc covid hosp"))
  },
  "a damaged date is not read by its first digits" = function() {
    refuses(read_forecasts(hub(quantiles(target_end_date = "2025-01-1+"))))
  }
)
