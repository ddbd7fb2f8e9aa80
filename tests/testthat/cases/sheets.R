# Weeks, seasons and planners' sheets: small inputs with their right answers.

saturday <- function(i) format(as.Date("2025-01-04") + 7 * i)
plan <- function(...) plan_allocation(...)$allocation

# The right answer, or else a refusal or warning that names the cause.
gives_or_names <- function(code, right, about) {
  with(list(x = attempt(code)), same(x$value, right) || any(grepl(about, x$warned)))
}

# Need swaps between A and B each week, so "recent counts" leaves 20 of K = 60 unmet, and a model
# leaves `miss`.
need <- function(i) if (i %% 2 == 0) c(A = 20, B = 40) else c(A = 40, B = 20)
season <- function(model, rounds, miss) {
  do.call(
    rbind,
    lapply(rounds, function(i) {
      q <- lapply(need(i) + c(miss, -miss), `+`, c(-5, 0, 5))
      quantiles(
        q,
        model_id = model,
        reference_date = saturday(i),
        target_end_date = saturday(i),
        horizon = 0L
      )
    })
  )
}
season_seen <- function(rounds) {
  do.call(rbind, lapply(rounds, function(i) seen(need(i), saturday(i))))
}

# A legacy hub's round of 6 January 2025.
legacy <- function(model, q = list(A = 1:3 * 10, B = 3:5 * 10), ahead = 1) {
  data.frame(
    model,
    forecast_date = "2025-01-06",
    target = paste(ahead, "wk ahead inc case"),
    target_end_date = saturday(ahead),
    location = rep(names(q), lengths(q)),
    type = "quantile",
    quantile = 1:3 / 4,
    value = unlist(q, use.names = FALSE)
  )
}
legacy_hub <- function(forecasts, observed) {
  root <- tempfile("hub")
  for (x in split(forecasts, forecasts$model)) {
    lines <- c(paste(names(x)[-1], collapse = ","), do.call(paste, c(x[-1], sep = ",")))
    put(lines, root, "data-processed", x$model[1], paste0("2025-01-06-", x$model[1], ".csv"))
  }
  put(
    stats::setNames(observed, c("date", "location", "value")),
    root,
    "data-truth",
    "truth-Incident Cases.csv"
  )
  root
}

# With no limits, K = 160 gives the medians 20, 40 and 100.
three <- quantiles(list(A = 1:3 * 10, B = 3:5 * 10, C = c(80, 100, 120)))

list(
  # Weeks and reporting ----------------------------------------------------------------------------
  "counts of another year and week are not the target's" = function() {
    o <- data.frame(year = 2024, week = 40, location = c("A", "B"), observation = c(5, 55))
    refuses(score(observed = o)) || warns(score(observed = o), "week|date")
  },
  "a week that starts on Friday does not end the next day" = function() {
    o <- data.frame(
      week_start = rep(c("2025-01-03", "2025-01-10"), each = 2),
      location = c("A", "B"),
      observation = c(25, 30, 5, 55)
    )
    refuses(score(observed = o)) || gives_or_names(score(observed = o), 5, "week_start|Friday")
  },
  "a series that turns from daily to weekly" = function() {
    o <- rbind(
      seen(c(A = 3, B = 4), format(as.Date("2024-11-03") + 0:27)),
      seen(date = saturday(-4:1))
    )
    gives_or_names(score(observed = o), 5, "daily|weekly|temporal_resolution")
  },
  "one place's half-year-old count is named when it sets the budget" = function() {
    f <- quantiles(list(A = 1:3 * 10, Bayside = 3:5 * 10, C = 5:7))
    o <- rbind(
      seen(c(A = 20, C = 6), saturday(-30:1)),
      seen(c(Bayside = 400), saturday(-30:-26)),
      seen(c(Bayside = 30), saturday(0:1))
    )
    o$as_of <- as.Date(o$target_end_date) + 4
    says(score(f, o, budget_recent(1)), "Bayside")
  },

  # Seasons ----------------------------------------------------------------------------------------
  "a model renamed in mid-season does not pass one that beats it every week" = function() {
    f <- rbind(season("x-old", 0:3, 4.25), season("x-new", 4:7, 4.25), season("y-steady", 0:7, 4))
    first <- function() {
      with(evaluate_models(f, season_seen(-2:7), 60)$ranking, model_id[place %in% 1])
    }
    gives_or_names(first(), "y-steady", "in common|no task|overlap")
  },
  "horizons that were retracted with NULL are no tasks" = function() {
    gone <- transform(
      rbind(legacy("team-b", ahead = 2), legacy("team-b", ahead = 3)),
      value = "NULL"
    )
    root <- legacy_hub(
      rbind(legacy("team-a"), legacy("team-b"), gone),
      rbind(seen(c(A = 40, B = 10), saturday(-1:0)), seen(date = saturday(1:3)))
    )
    gives(with(evaluate_models(root, K = 60)$ranking, place[model_id == "team-a"]), 1L)
  },

  # Planners' sheets -------------------------------------------------------------------------------
  "a region with a stray space is the same region" = function() {
    sheet <- utils::read.csv(text = "location,region\nA,North\nB,North \nC,South")
    gives_or_names(
      plan(three, 160, limits = limits_by(sheet, "region", upper = c(North = 40))),
      c(10, 30, 120),
      "North"
    )
  },
  "a cap headed Upper is not passed over" = function() {
    limits <- tibble::tibble(group = "North", members = list(c("A", "B")), lower = 10, Upper = 40)
    gives_or_names(plan(three, 160, limits = limits), c(10, 30, 120), "Upper")
  },
  "places with a blank region are no group" = function() {
    sheet <- utils::read.csv(text = "location,region\nA,\nB,\nC,South")
    gives_or_names(
      plan(three, 160, limits = limits_by(sheet, "region", lower = 80)),
      c(20, 40, 100),
      "blank|empty|`region`"
    )
  },
  "a cap of 29% of 100 allows 29 whole units" = function() {
    gives(plan(quantiles(), 100, integer = TRUE, upper = c(A = 0.29 * 100)), c(29, 71))
  },
  "stock joined lot by lot does not give each lot the whole budget" = function() {
    lots <- data.frame(location = c("A", "A", "B"), lot = c("L1", "L2", "L3"), on_hand = c(4, 6, 0))
    gives_or_names(
      plan(merge(quantiles(), lots), 50, stock = "on_hand"),
      c(10, 40),
      "\\blot\\b|on_hand|one recipient"
    )
  },
  "a model with an accent, as read.csv() gives it, is ranked" = function() {
    f <- transform(example_forecasts, model_id = sub("sim-baseline", "Ari\u00e8ge-a", model_id))
    f <- utils::read.csv(put(f, tempfile()), colClasses = c(location = "character"))
    skill <- function(forecasts) evaluate_models(forecasts, example_observed)$ranking$skill
    gives(skill(f), skill(example_forecasts))
  },
  "an accent that is stored apart from its letter makes no other place" = function() {
    f <- quantiles(stats::setNames(list(1:3 * 10, 3:5 * 10), c("B\u00e9la", "C")))
    f$location[1] <- "Be\u0301la"
    gives(score(f, seen(stats::setNames(c(25, 30), c("Be\u0301la", "C")))), 5)
  },
  "a place that its only model retracted voids no score" = function() {
    f <- rbind(legacy("team-a"), legacy("team-b"), legacy("team-b", list(C = rep("NULL", 3))))
    root <- legacy_hub(f, seen(c(A = 25, B = 30, C = 3), saturday(0:1)))
    ranked <- attempt(evaluate_models(root, K = 60, progress = FALSE))$value$scores
    gives(score_hub(root, 60)$score, c(5, 5)) && same(ranked$score[ranked$model_id == "team-b"], 5)
  },
  "a place name that two provinces use does not double the budget unsaid" = function() {
    f <- rbind(
      quantiles(list(Newtown = 1:3 * 10, Port = 3:5 * 10), province = "East"),
      quantiles(list(Newtown = 4:6, Ridge = 14:16), province = "West")
    )
    warns(plan(f, 80), "province") &&
      gives(sum(plan(f, 80, across = c("province", "location"))), 80)
  }
)
