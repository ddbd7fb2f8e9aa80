# Stores, sizes, totals and prices: small inputs with their right answers.

example <- system.file("extdata", "example-hub", package = "allocast")
copy_of_example <- function(folder = tempfile()) {
  dir.create(folder, recursive = TRUE)
  file.copy(example, folder, recursive = TRUE, copy.mode = FALSE)
  file.path(folder, "example-hub")
}
cut_short <- function(files) {
  for (file in files) {
    writeBin(head(readBin(file, "raw", 1e7), -30), file)
  }
}
files_of <- function(root, pattern) list.files(root, pattern, recursive = TRUE, full.names = TRUE)

# Fills a store in a process whose files cannot pass 4 KB. TRUE if that process reports success.
store_with_little_room <- function(output, format, first = "") {
  script <- put(
    sprintf(
      "invisible(allocast::evaluate_models('%s', output = '%s', format = '%s'))",
      example,
      output,
      format
    ),
    tempfile()
  )
  system2("bash", c("-c", shQuote(paste(first, "ulimit -f 4; Rscript", script))), FALSE, FALSE) == 0
}

# Equally good models. Each one's log error in a place is AR(1) over the rounds.
equal_season <- function(seed, n_models = 20, n_rounds = 28, n_places = 10, rho = 0.8) {
  set.seed(seed)
  days <- as.Date("2024-10-05") + 7 * 0:n_rounds
  mean <- outer(200 * exp(0.7 * qnorm(ppoints(n_places))), exp(sinpi(0:n_rounds / n_rounds))) *
    exp(rnorm(n_places * length(days), 0, 0.2))
  error <- array(rnorm(n_places * n_rounds * n_models), c(n_places, n_rounds, n_models))
  for (r in 2:n_rounds) {
    error[, r, ] <- rho * error[, r - 1, ] + sqrt(1 - rho^2) * error[, r, ]
  }
  g <- expand.grid(level = c(0.05, 0.5, 0.95), p = 1:n_places, r = 1:n_rounds, m = 1:n_models)
  list(
    forecasts = with(
      g,
      data.frame(
        model_id = paste0("m", m),
        reference_date = days[r + 1],
        target_end_date = days[r + 1],
        location = paste0("p", p),
        output_type = "quantile",
        output_type_id = level,
        value = mean[cbind(p, r + 1)] * exp(0.25 * (error[cbind(p, r, m)] + qnorm(level)))
      )
    ),
    observed = data.frame(
      target_end_date = rep(days, each = n_places),
      location = paste0("p", 1:n_places),
      observation = rpois(length(mean), mean)
    )
  )
}

list(
  # Stored rounds ----------------------------------------------------------------------------------
  "a CSV table that was only partly written is not taken from the store as whole" = function() {
    output <- tempfile()
    store_with_little_room(output, "csv")
    gives(nrow(evaluate_models(example, output = output, format = "csv")$scores), 864)
  },

  # Letters beyond ASCII ---------------------------------------------------------------------------
  "a hub under a folder with an accent is read" = function() {
    root <- copy_of_example(file.path(tempfile(), "Jos\u00e9"))
    gives(evaluate_models(root)$ranking, evaluate_models(example)$ranking)
  },

  # Damaged files ----------------------------------------------------------------------------------
  "the blend tells of a file that it could not read" = function() {
    root <- copy_of_example()
    cut_short(files_of(root, "2025-01-25-sim-calibrated"))
    says(blend_plans(root, K = 3000), "sim-calibrated.csv|could not be read")
  },
  "a file cut at a line's end, leaving one level of three, is not ranked unremarked" = function() {
    root <- hub(
      rbind(quantiles(), quantiles(model_id = "team-b")),
      rbind(seen(), seen(date = "2024-12-28")),
      "count"
    )
    file <- files_of(root, "team-a.csv")
    writeLines(head(readLines(file), -2), file)
    x <- attempt(evaluate_models(root, K = 60))
    any(grepl("team-a", x$said)) || nrow(x$value$left_out) > 0 || any(x$value$tasks$n_filled > 0)
  },
  "a quote in a place's name survives a CSV file" = function() {
    gives(
      unique(read_forecasts(hub(quantiles(list(`a"b` = 1:3, c = 1:3))))$location),
      c("a\"b", "c")
    )
  },

  # Totals -----------------------------------------------------------------------------------------
  "ten regions that are exact sums of 300 places are left out, or draw a warning" = function() {
    set.seed(1)
    y <- matrix(
      rpois(30000, exp(rnorm(300, 5, 0.7)) * exp(rnorm(30000, 0, 0.2))),
      300,
      dimnames = list(paste0("c", 1:300), NULL)
    )
    y <- rbind(y, rowsum(y, paste("Region", rep(1:10, each = 30))))
    o <- do.call(
      rbind,
      lapply(1:100, function(i) seen(y[, i], format(as.Date("2025-01-18") - 7 * i)))
    )
    x <- attempt(score_allocation(quantiles(lapply(y[, 2], `*`, 3:5 / 4)), o, 50000))
    x$value$n_targets == 300 || length(x$warned) > 0
  },

  # How sure the ranking is ------------------------------------------------------------------------
  "of equally good models with lasting errors, at least 93% are among the best" = function() {
    kept <- sapply(1:40, function(seed) {
      ranking <- with(
        equal_season(seed),
        evaluate_models(forecasts, observed, budget_recent(c(0.8, 1, 1.25)))
      )$ranking
      ranking$among_best[ranking$model_id != "recent counts"]
    })
    mean(kept) >= 0.93
  },

  # Size -------------------------------------------------------------------------------------------
  "a ranking of a table keeps to `allocast.max_rows`" = function() {
    rlang::local_options(allocast.max_rows = 1000)
    refuses(evaluate_models(example_forecasts, example_observed, K = 1:50 * 100))
  },
  "a ranking of 480 million rows is refused before any solving" = function() {
    inherits(attempt(evaluate_models(example, K = seq_len(5e6)))$value, "allocast_error_size")
  },
  "600 models in 57,600 rows are ranked in 4 GB, or refused" = function() {
    x <- attempt(with(equal_season(1, 600, 8, 4), evaluate_models(forecasts, observed)))
    x$refused || inherits(x$value, "allocast_evaluation")
  },

  # Prices -----------------------------------------------------------------------------------------
  "`lambda` does not count a group that is already at its cap" = function() {
    closed <- tibble::tibble(members = list("A"), upper = 0)
    lambda <- function(...) plan_allocation(quantiles(), 0, kappa = c(A = 5, B = 1), ...)$lambda
    gives(lambda(limits = closed), lambda(upper = c(A = 0)))
  },

  # One answer, however the data arrive ------------------------------------------------------------
  "the name of a hub's folder does not change the blend" = function() {
    f <- transform(
      example_forecasts,
      model_id = sub(
        "sim-biased",
        "texas-ensemble",
        sub("sim-calibrated", "uni-ensemble", model_id)
      )
    )
    plan_in <- function(name) {
      root <- hub(f, example_observed)
      dir.create(parent <- tempfile())
      file.rename(root, file.path(parent, name))
      blend_plans(file.path(parent, name), K = 3000)$plans$allocation
    }
    gives(plan_in("texas-flu"), plan_in("clone"))
  },
  "a path and its table agree on what `exposure` multiplies" = function() {
    rates <- transform(example_forecasts[1, ], target = "wk prop visits")
    root <- hub(rbind(example_forecasts, rates), example_observed, "count")
    for (file in files_of(root, "-sim-.*csv")) {
      writeLines(grep("visits", readLines(file), value = TRUE, invert = TRUE), file)
    }
    config <- jsonlite::read_json(path <- file.path(root, "hub-config", "tasks.json"))
    config$rounds[[1]]$model_tasks[[1]]$target_metadata[[2]]$target_units <- "proportion"
    jsonlite::write_json(config, path, auto_unbox = TRUE, null = "null")
    exposure <- with(example_locations, stats::setNames(population / 1e7, location))
    skill <- function(...) evaluate_models(..., exposure = exposure)$ranking$skill
    gives(skill(root), skill(read_forecasts(root), read_observed(root, as_of = "all")))
  },
  "a place named like the start of others is kept when its counts are smaller" = function() {
    names <- c("GEN", "GEN-West", "GEN-North", "BAY")
    y <- Map(
      function(i) {
        seen(
          stats::setNames(c(40, 90, 70, 55) + c(i, -i^2, 2 * i, 1), names),
          format(as.Date("2025-01-11") - 7 * i)
        )
      },
      0:3
    )
    gives(
      score_allocation(
        quantiles(stats::setNames(lapply(c(40, 90, 70, 55), `*`, 4:6 / 5), names)),
        do.call(rbind, y),
        200
      )$n_targets,
      4
    )
  },
  "a missing place among US states is not Namibia" = function() {
    f <- quantiles(list(CA = 1:3, TX = 1:3, NY = 1:3, gap = 1:3))
    f$location[f$location == "gap"] <- NA
    x <- attempt(plan_allocation(f, 8))
    x$refused ||
      !isTRUE(x$value$allocation[x$value$location %in% "NA"] > 0) ||
      any(grepl("Namibia|missing", x$warned))
  },
  "files of the same name in two models' folders stay two models" = function() {
    root <- tempfile()
    for (model in c("A", "B")) {
      put(quantiles()[-1], root, model, "2025_01.csv")
    }
    gives(unique(read_forecasts(root)$model_id), c("A", "B"))
  },
  "rounds of `also` that the hub lacks are not dropped unsaid" = function() {
    mine <- transform(subset(example_forecasts, model_id == "sim-biased"), model_id = "mine")
    later <- transform(
      subset(mine, reference_date == "2025-01-25"),
      reference_date = reference_date + 7,
      target_end_date = target_end_date + 7
    )
    x <- attempt(blend_plans(example, K = 3000, also = rbind(mine, later)))
    max(x$value$plans$reference_date) == "2025-02-01" || any(grepl("2025-02-01", x$said))
  },
  "`exposure` needs no value for a place that `include` leaves out" = function() {
    national <- subset(
      example_forecasts,
      location == "06" & model_id == "sim-biased" & reference_date == "2025-01-04"
    )
    national <- transform(
      national,
      location = "XX",
      model_id = "national",
      reference_date = reference_date + 28,
      target_end_date = target_end_date + 28
    )
    exposure <- stats::setNames(rep(2, 6), unique(example_forecasts$location))
    x <- attempt(evaluate_models(
      rbind(example_forecasts, national),
      example_observed,
      exposure = exposure,
      include = names(exposure)
    ))
    inherits(x$value, "allocast_evaluation")
  },
  "a seven-day total is not scored against one day unsaid" = function() {
    f <- quantiles(target = "admissions, 7 day sum")
    days <- seen(date = format(as.Date("2025-01-01") + 0:20))
    gives(score_allocation(f, days, 60)$ytot, 385) || warns(score(f, days), ".")
  }
)
