# What tables mean: small inputs with their right answers.

weeks <- format(as.Date("2025-01-11") - 7 * 0:3)
with_total <- function(names) stats::setNames(list(1:3 * 10, 3:5 * 10, 2:4 * 20), names)
total_seen <- function(names) {
  do.call(
    rbind,
    Map(
      function(a, b, day) seen(stats::setNames(c(a, b, a + b), names), day),
      c(25, 9, 14, 31),
      c(30, 22, 17, 6),
      weeks
    )
  )
}
every_day <- function(...) seen(date = format(as.Date("2025-01-01") + 0:20), ...)

list(
  # What shares a budget ---------------------------------------------------------------------------
  "a total whose code begins its parts' codes is left out" = function() {
    names <- c("XX-N", "XX-S", "XX")
    gives(score(quantiles(with_total(names)), seen(stats::setNames(c(25, 30, 55), names))), 5)
  },
  "a total with any name is left out when the observations show it" = function() {
    names <- c("Harbour", "Hill", "Metro")
    gives(score(quantiles(with_total(names)), total_seen(names)), 5)
  },
  "an age band that spans the others is left out" = function() {
    ages <- c("0-64", "65-130", "0-130")
    as_ages <- function(x) transform(x, age_group = location, location = "A")
    f <- as_ages(quantiles(with_total(ages)))
    gives(score(f, as_ages(total_seen(ages)), across = "age_group"), 5)
  },
  "a budget with one recipient draws a warning, since any forecast scores 0" = function() {
    warns(score(quantiles(list(A = 1:3 * 10))), ".")
  },
  "a column taken for a label, so that its groups share one budget, is named" = function() {
    f <- rbind(quantiles(pathogen = "flu"), quantiles(list(C = 1:3, D = 1:3), pathogen = "rsv"))
    says(plan_allocation(f, 60), "pathogen")
  },
  "a task id that tasks.json declares is never a label" = function() {
    f <- rbind(quantiles(population = "adult"), quantiles(population = "child"))
    o <- rbind(seen(population = "adult"), seen(c(A = 20, B = 40), population = "child"))
    gives(sort(score_hub(hub(f, o, "count"), 60)$score), c(0, 5))
  },
  "draws numbered in two columns are one forecast" = function() {
    f <- transform(quantiles(list(A = 1:100, B = 21:120), levels = NA), output_type = "sample")
    gives(score(cbind(f, run_grouping = rep(1:5, each = 20), stochastic_run = 1:20)), 5)
  },
  "percentages are not need: a warning" = function() {
    warns(score_hub(hub(quantiles(target = "visits"), seen(), "percentage"), 60), "percent")
  },
  "rates become need with `exposure`" = function() {
    rates <- quantiles(list(A = 1:3 * 5, B = 3:5 * 100), target = "wk inc hosp rate")
    gives(score(rates, seen(c(A = 12.5, B = 300)), exposure = c(A = 2, B = 0.1)), 5)
  },
  "`include` with a round that has none of its members" = function() {
    f <- rbind(quantiles(list(C = 1:3), reference_date = "2024-12-28", horizon = 2L), quantiles())
    gives(
      score_hub(hub(f, seen(c(A = 25, B = 30, C = 1))), 60, include = c("A", "B"))$score,
      c(NA, 5)
    )
  },

  # Which observation ------------------------------------------------------------------------------
  "a target that shares only some words with the observed one draws a warning" = function() {
    warns(score(quantiles(target = "wk inc icu hosp"), seen(target_variable = "inc hosp")), "icu")
  },
  "all-age forecasts against one age band draw a warning" = function() {
    warns(score(observed = seen(age_group = "65+")), "age_group")
  },
  "days of occupancy are not summed unasked" = function() {
    warns(score(quantiles(target = "1 wk ahead icu occupancy"), every_day()), ".")
  },
  "oracle values are never summed" = function() {
    o <- stats::setNames(every_day(), c("target_end_date", "location", "oracle_value"))
    root <- hub(
      quantiles(target = "hosp 7d total"),
      cbind(o, target = "hosp 7d total"),
      "count",
      observed_file = "oracle-output.csv"
    )
    gives(score_hub(root, 60)$ytot, 55)
  },
  "the oracle output is what a hub is scored on" = function() {
    root <- hub(quantiles(), seen(c(A = 20, B = 20), target = "wk inc hosp"), "count")
    oracle <- transform(
      seen(target = "wk inc hosp"),
      oracle_value = observation,
      observation = NULL
    )
    put(oracle, root, "target-data", "oracle-output.csv")
    gives(score_hub(root, 60)$ytot, 55)
  },
  "an oracle with rows for two output types" = function() {
    o <- data.frame(
      target_end_date = "2025-01-11",
      location = "A",
      output_type = c("quantile", "pmf", "pmf"),
      output_type_id = c(NA, 20, 30),
      oracle_value = c(25, 1, 0)
    )
    gives(score_wis(quantiles(list(A = 1:3 * 10)), o)$score, 5)
  },
  "the target date follows from tasks.json's time_unit" = function() {
    f <- quantiles(target = "inc hosp", target_end_date = NULL)
    gives(
      score_hub(hub(f, rbind(seen(c(A = 1, B = 1), "2025-01-04"), seen()), "count"), 60)$score,
      5
    )
  },
  "a clash in an old version of another week does not matter" = function() {
    o <- rbind(
      seen(c(A = 7, A = 8), "2024-12-07", as_of = "2024-12-11"),
      seen(c(A = 25, B = 28), as_of = "2025-01-15"),
      seen(as_of = "2025-01-22")
    )
    gives(score(observed = transform(o, weekly_rate = observation / 10)), 5)
  },
  "a flag that changes between versions is no key" = function() {
    o <- rbind(
      seen(c(A = 20, B = 28), as_of = "2025-01-15", final = FALSE),
      seen(as_of = "2025-01-22", final = TRUE)
    )
    gives(score(observed = o), 5)
  },
  "a week that was unfinished when it was counted is unobserved" = function() {
    refuses(score(observed = seen(c(A = 8, B = 11), as_of = "2025-01-07")))
  },
  "dated copies beside the truth file are its older versions" = function() {
    root <- hub(quantiles(), seen(), observed_file = "truth-hosp.csv")
    put(seen(c(A = 22, B = 30)), root, "target-data", "truth-hosp_2025-01-14.csv")
    gives(score_hub(root, 60)$score, 5)
  },
  "`truth_date`, and a folder of snapshots" = function() {
    truth <- function(y) {
      data.frame(
        target = "wk inc hosp",
        location = c("A", "B"),
        truth_date = "2025-01-11",
        value = y
      )
    }
    root <- hub(quantiles(), truth(c(25, 30)), "count", observed_file = "latest-hosp.csv")
    put(truth(c(21, 30)), root, "target-data", "agency", "snapshots", "2025-01-17-hosp.csv")
    gives(score_hub(root, 60)$score, 5)
  },
  "a target date that disagrees with other models' for that horizon is a finding" = function() {
    f <- rbind(
      quantiles(),
      quantiles(model_id = "team-b"),
      quantiles(model_id = "late", target_end_date = "2025-01-18")
    )
    "late" %in% check_forecasts(f, seen(date = c("2025-01-11", "2025-01-18")))$model_id
  },

  # Files and values -------------------------------------------------------------------------------
  "one file's date categories leave other files' levels alone" = function() {
    weeks_pmf <- transform(
      quantiles(
        list(A = c(0.5, 0.5)),
        model_id = "a-peak",
        target = "peak week",
        levels = weeks[1:2]
      ),
      output_type = "pmf"
    )
    root <- hub(quantiles(), seen(target = "wk inc hosp"))
    put(weeks_pmf[-1], root, "model-output", "a-peak", "2025-01-04-a-peak.csv")
    gives(with(score_hub(root, 60), score[model_id == "team-a"]), 5)
  },
  "rounds named only in file names stay apart" = function() {
    root <- tempfile()
    f <- quantiles(model_id = NULL, reference_date = NULL, horizon = NULL, target_end_date = NULL)
    put(f, root, "model-output", "team-a", "round_1-team-a.csv")
    put(
      transform(f, value = value + c(5, 5, 5, -5, -5, -5)),
      root,
      "model-output",
      "team-a",
      "round_2-team-a.csv"
    )
    gives(score(read_forecasts(root), seen()[-1]), c(5, 0))
  },
  "admin.json's folder wins over a leftover one" = function() {
    root <- hub(quantiles(), folder = "forecasts")
    put('{"model_output_dir": "forecasts"}', root, "hub-config", "admin.json")
    put(quantiles()[-1], root, "data-processed", "old-m", "2025-01-04-old-m.csv")
    gives(unique(read_forecasts(root)$model_id), "team-a")
  },
  "a hubverse task id called forecast_date brings no legacy rules" = function() {
    f <- quantiles(forecast_date = "2025-01-01", horizon = 0L, target_end_date = "2025-01-04")
    gives(
      score_hub(
        hub(rbind(f, quantiles(forecast_date = "2025-01-01")), seen(date = weeks), "count"),
        60
      )$score,
      c(5, 5)
    )
  },
  "`rounds` lets no other round in" = function() {
    root <- tempfile()
    both <- rbind(quantiles(), quantiles(reference_date = "2024-12-28", horizon = 2L))
    put(both[-1], root, "model-output", "team-a", "2025-01-04-team-a.csv")
    gives_or_refuses(nrow(read_forecasts(root, rounds = "2025-01-04")), 6L)
  },
  "a date with an offset keeps its day in a file, as in memory" = function() {
    o <- rbind(
      seen(c(A = 20, B = 40), "2025-01-10T00:00:00+01:00"),
      seen(date = "2025-01-11T00:00:00+01:00"),
      seen(c(A = 32, B = 20), "2025-01-12T00:00:00+01:00")
    )
    gives(score(quantiles(target = "day inc hosp"), put(o, tempfile(), "o.csv")), 5)
  },
  "a two-digit year that could be the day is ambiguous" = function() {
    gives_or_refuses(
      format(as_observed(data.frame(date = c("22-01-08", "22-01-15"), value = 1))$target_end_date),
      c("2022-01-08", "2022-01-15")
    )
  },
  "integer64 counts" = function() {
    o <- data.table::fread(
      "location,date,observation\nA,2025-01-11,25\nB,2025-01-11,30",
      colClasses = c(observation = "integer64")
    )
    gives(score(observed = o), 5)
  },
  "levels stored as 32-bit floats" = function() {
    path <- tempfile(fileext = ".parquet")
    f <- quantiles(list(A = c(2, 8, 20, 32, 38)), levels = c(0.025, 0.1, 0.5, 0.9, 0.975))
    nanoparquet::write_parquet(
      f,
      path,
      schema = nanoparquet::parquet_schema(output_type_id = "FLOAT")
    )
    gives(score_wis(path, seen())$score, 2.32)
  },
  "`decimal_mark` holds for every column" = function() {
    rows <- paste0(
      rep(c("A", "B"), each = 3),
      ";quantile;",
      c("0,25", "0,5", "0,75"),
      ";",
      c(1:3, 3:5) * 10,
      ";",
      rep(c("1,250", "1"), each = 3)
    )
    path <- put(
      c("location;output_type;output_type_id;value;cost", rows),
      tempfile(),
      "2025-01-04-team-a.csv"
    )
    gives(read_forecasts(path, decimal_mark = ",")$cost, rep(c(1.25, 1), each = 3))
  },
  "sample ids are text: 1.1 is not 1.10" = function() {
    f <- transform(
      quantiles(list(A = 1:4 * 10, B = 3:6 * 10), levels = c("1.1", "1.10", "2.1", "2.10")),
      output_type = "sample"
    )
    utils::write.csv(f, path <- tempfile(fileext = ".csv"), row.names = FALSE, quote = FALSE)
    gives(score(path), 5)
  },
  "a line of spaces is an empty row" = function() {
    lines <- readLines(put(quantiles(), tempfile(), "f.csv"))
    gives(score(put(append(lines, "   ", 2), tempfile(), "f.csv")), 5)
  },
  "sorting a result in place leaves the input alone" = function() {
    mine <- data.table::as.data.table(quantiles())
    result <- as_forecasts(mine)
    data.table::setorder(data.table::setDT(result), -value)
    same(mine$value, quantiles()$value)
  },

  # Results and summaries --------------------------------------------------------------------------
  "a task column with a result's name is not overwritten" = function() {
    f <- rbind(quantiles(level = "ward"), quantiles(level = "icu"))
    x <- attempt(score_allocation(f, rbind(seen(level = "ward"), seen(level = "icu")), 60))
    x$refused || any(vapply(x$value, setequal, NA, c("ward", "icu")))
  },
  "scores on two scales are not averaged" = function() {
    f <- rbind(quantiles(list(A = 1:3 * 10)), quantiles(list(A = 0:2 * 10), model_id = "baseline"))
    f <- cbind(f, observed = 25, scale = "natural")
    f <- rbind(f, transform(f, value = log1p(value), observed = log1p(observed), scale = "log"))
    gives(sort(compare_models(score_wis(f))$difference), c(-20 / 3, -0.6926635))
  },
  "a measure is no group" = function() {
    refuses(rank_models(score_allocation(quantiles(), seen(), 60), over = "score"))
  }
)
