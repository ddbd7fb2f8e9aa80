# The cases on which the policy is judged, for policy.R and tuning.R. Each is a function that reads
# its data once, and gives a function from the core's tuning to the case's figures. A tuning of NULL
# is the package's own.
source("bench/common.R")
source("tests/testthat/helper-supply.R")

core <- asNamespace("allocast")

# What a call of replay_season() would give the core, for each product: a `system`, the `need`, and
# the `outlooks` of the models and of recent counts.
inputs_of <- function(replay) {
  seen <- list()
  play <- core$core_replay_outlooks
  watch <- function(system, need, outlooks, ...) {
    seen[[length(seen) + 1L]] <<- list(system = system, need = need, outlooks = outlooks)
    idle <- core$core_replay_function(system, need, function(state) core$no_orders)
    rep(list(idle), length(outlooks))
  }
  utils::assignInNamespace("core_replay_outlooks", watch, core)
  on.exit(utils::assignInNamespace("core_replay_outlooks", play, core))
  suppressWarnings(suppressMessages(replay))
  seen
}

play <- function(input, tuning, model = 1L, system = input$system) {
  outlook <- c(input$outlooks[[model]], list(tuning = tuning))
  core$core_replay_outlooks(system, input$need, list(outlook))[[1L]]
}

least_cost <- function(system, need) sum(core$core_replay_oracle(system, need)$cost)

# Ten ways to be supplied, sized by the season's own need as in expected-replay.csv.
ten_systems <- function(system, need) {
  stockpile <- c(0.9, 1.1, 1.3) * sum(need)
  equipment <- round(c(0.7, 1) * max(need[-1L] + need[-length(need)]))
  with_supply <- function(supply, ...) utils::modifyList(system, list(supply = supply, ...))
  c(
    stockpile = lapply(round(stockpile), with_supply),
    deliveries = lapply(lapply(round(stockpile / length(need)), rep, length(need)), with_supply),
    equipment = lapply(equipment, with_supply, stay = 2),
    moved = lapply(equipment, with_supply, stay = 2, transfer_cost = 0)
  )
}

# Avoidable need in the `settings` whose names match, beside per capita's.
season_case <- function(hub, from, to, target) {
  model <- core$hub_ensemble(list.files(file.path(hub, "model-output")))
  input <- inputs_of(replay_season(
    hub, logistics(0),
    from = from, to = to, targets = target, models = model, progress = FALSE
  ))[[1L]]
  systems <- ten_systems(input$system, colSums(input$need))
  least <- vapply(systems, least_cost, 1, input$need)
  people <- input$outlooks[[1L]]$population
  per_capita <- vapply(systems, function(system) {
    sum(core$core_replay_function(system, input$need, function(state) {
      units <- state$store * people / sum(people)
      list(from = rep(NA_integer_, length(units)), to = seq_along(units), units = units)
    })$cost)
  }, 1)
  structure(input = input, function(tuning, settings = ".", model = 1L) {
    at <- grep(settings, names(systems))
    cost <- vapply(systems[at], function(system) sum(play(input, tuning, model, system)$cost), 1)
    rbind(policy = cost - least[at], per_capita = (per_capita - least)[at])
  })
}

over_per_capita <- function(avoidable) sum(avoidable[1L, ]) / sum(avoidable[2L, ])

flusight_case <- function() {
  season_case(shared_path("flusight-2024"), "2024-11-23", "2025-05-31", "wk inc flu hosp")
}

# The cost of the competition's six weeks.
shop_case <- function() {
  file <- function(name) shared_path("vn2", name)
  stock <- utils::read.csv(file("stock.csv"))
  rules <- logistics(
    Inf, stats::setNames(stock$stock, stock$location), utils::read.csv(file("arriving.csv")),
    lead_time = 2, holding_cost = 0.2
  )
  input <- inputs_of(replay_season(
    file("forecasts.parquet"), rules, file("observed.parquet"),
    from = "2024-04-15", to = "2024-06-03", integer = TRUE, progress = FALSE
  ))[[1L]]
  function(tuning, model = 1L) sum(play(input, tuning, model)$cost[-(1:2)])
}

# Zipkin (2008), Operations Research 56, 1256-1263: the least cost of a period.
zipkin <- data.frame(
  need = rep(c("Poisson", "geometric"), each = 4L), penalty = rep(c(4, 39), each = 2L),
  lead_time = c(1, 4), least = c(4.04, 4.73, 7.84, 10.79, 9.82, 10.61, 23.87, 29.36)
)

# The percentage above those costs: with the true forecast in every round, from counts alone, or
# with the true forecast given once for all periods.
zipkin_case <- function(n_places = 80L, n_periods = 150L) {
  dates <- as.Date("2020-01-04") + 7 * seq_len(n_periods)
  places <- sprintf("L%03d", seq_len(n_places))
  inputs <- function(name, horizons, rounds) {
    mass <- if (name == "Poisson") stats::dpois(0:20, 5) else stats::dgeom(0:55, 1 / 6)
    observed <- expand.grid(location = places, target_end_date = dates, stringsAsFactors = FALSE)
    set.seed(6)
    # Need comes just as often as it should, or luck would move the costs by several percent.
    levels <- sample(stats::ppoints(nrow(observed)))
    observed$observation <- findInterval(levels, cumsum(mass) / sum(mass))
    rows <- data.table::CJ(
      reference_date = rounds, location = places, horizon = horizons,
      output_type_id = seq_along(mass) - 1, output_type = "pmf"
    )
    rows$target_end_date <- rows$reference_date + 7 * rows$horizon
    rows$value <- mass[rows$output_type_id + 1] / sum(mass)
    inputs_of(replay_season(
      as.data.frame(rows), logistics(Inf, holding_cost = 1), observed,
      to = dates[n_periods], integer = TRUE, progress = FALSE
    ))[[1L]]
  }
  kinds <- c(Poisson = "Poisson", geometric = "geometric")
  every <- lapply(kinds, inputs, 0:4, dates)
  once <- lapply(kinds, inputs, seq_len(n_periods) - 1L, dates[1L])
  function(tuning, given = c("every round", "counts", "once"), problems = seq_len(nrow(zipkin))) {
    given <- match.arg(given)
    vapply(split(zipkin, seq_len(nrow(zipkin)))[problems], function(problem) {
      input <- (if (given == "once") once else every)[[problem$need]]
      system <- input$system
      system$lead_time[] <- problem$lead_time
      system$holding_cost[] <- 1 / problem$penalty
      cost <- play(input, tuning, if (given == "counts") 2L else 1L, system)$cost[-(1:30)]
      100 * (mean(cost) * problem$penalty / n_places / problem$least - 1)
    }, 1)
  }
}

# Avoidable need over that of six months of stock, the best rule in supply.R.
ivoire_case <- function() {
  reports <- ivoire_reports(shared_path("stock", "cote-divoire"))
  inputs <- do.call(c, lapply(c(0.7, 0.9, 1.1), function(share) {
    inputs_of(replay_ivoire(reports, share))
  }))
  least <- sum(vapply(inputs, function(input) least_cost(input$system, input$need), 1))
  structure(inputs = inputs, function(tuning) {
    cost <- sum(vapply(inputs, function(input) sum(play(input, tuning)$cost), 1))
    (cost - least) / (45274.0 + 16750.4 + 8718.8 - least)
  })
}

# The quantiles of the forecast from counts, by the hubs' level, place and period, `step` periods
# after each period that is played. It sees no more than the latest `n_past` counts.
counts_quantiles <- function(input, tuning, step = 0L, n_past = Inf) {
  outlook <- c(input$outlooks[[length(input$outlooks)]], list(tuning = tuning))
  outlook$n_past <- as.integer(pmin(outlook$n_past, n_past))
  rounds <- findInterval(seq_len(ncol(input$need) - step) - 1L, outlook$round_period) - 1L
  grid <- matrix(core$cpp_tabulate_need(outlook, rounds, rep(step, length(rounds))), 49L)
  at <- 25 + 8 * stats::qnorm(hub_levels)
  grid[floor(at), ] * (1 - at %% 1) + grid[floor(at) + 1L, ] * (at %% 1)
}

quantile_loss <- function(quantiles, need) {
  gaps <- rep(need, each = length(hub_levels)) - quantiles
  sum(gaps * (hub_levels - (gaps < 0)))
}

# For the coming month, in months with stock: WIS over that of the last twelve months' quantiles,
# and the percentage of needs above the 95% level.
ivoire_outlook_case <- function() {
  reports <- ivoire_reports(shared_path("stock", "cote-divoire"))
  inputs <- inputs_of(replay_ivoire(reports, 1))
  index <- core$index_reports(reports)
  histories <- lapply(seq_along(inputs), core$stock_history, index = index)
  played <- function(history) which(history$dates >= as.Date("2018-01-01"))
  need <- unlist(lapply(histories, function(history) history$need[, played(history)]))
  yearly <- do.call(cbind, lapply(histories, function(history) {
    do.call(cbind, lapply(played(history), function(month) {
      apply(history$used[, month - 1:12, drop = FALSE], 1L, stats::quantile, hub_levels)
    }))
  }))
  used <- unlist(lapply(inputs, `[[`, "need"))[!is.na(need)]
  function(tuning, n_past = Inf) {
    own <- do.call(cbind, lapply(inputs, counts_quantiles, tuning, 0L, n_past))[, !is.na(need)]
    c(
      wis = quantile_loss(own, used) / quantile_loss(yearly[, !is.na(need)], used),
      above = 100 * mean(used > own[21L, ])
    )
  }
}

# The percentage of the last year's need that is not met.
zambia_roads_case <- function() {
  case <- zambia_case(shared_path("stock", "zambia"))
  input <- inputs_of(
    replay_season(case$reports, case$logistics, from = "2023-01", progress = FALSE)
  )[[1L]]
  structure(input = input, function(tuning) {
    100 * sum(play(input, tuning)$unmet[13:24]) / sum(input$need[, 13:24])
  })
}

# Plans each period of a replay, and gives the stated `risk` and `expected` unmet need of each place
# in the period of arrival, beside the real `unmet`. The lead time is 1, and units are used up.
stated_and_real <- function(input, model = 1L) {
  stated <- list()
  ledger <- core$core_replay_function(input$system, input$need, function(state) {
    passed <- state$period - 1L
    system <- input$system
    system[c("stock", "arriving")] <- state[c("stock", "arriving")]
    system$arriving$period <- system$arriving$period - passed
    system$supply <- c(state$store, system$supply[-seq_len(state$period)])
    outlook <- input$outlooks[[model]]
    outlook$round_period <- outlook$round_period - passed
    plan <- core$core_plan_shipments(list(system), list(outlook))[[1L]]
    stated[[state$period]] <<- plan$prospects
    plan$orders
  })
  column <- function(name) unlist(lapply(utils::head(stated, -1L), `[[`, name))
  data.frame(
    risk = column("risk"), expected = column("expected_unmet"), unmet = c(ledger$unmet_in[, -1L])
  )
}

# The numbers in the header, in its order. Each has the `part` of the header that it is in.
read_tuning <- function() {
  header <- readLines("src/outlook/tuning.h")
  at <- grep("^  float ", header)
  lines <- header[at]
  headings <- which(startsWith(header, "  //") & c(header[-1L], "") == "")
  values <- as.double(sub(".*= ([-0-9.e]+)F?;.*", "\\1", lines))
  structure(
    values,
    names = sub("^  float (\\w+).*", "\\1", lines),
    part = header[headings][findInterval(at, headings)]
  )
}
