# Simulated cases at the edges, where some numbers in tuning.h alone decide. For tuning.R; each
# gives a function from the core's tuning to its figures, as in policy-cases.R.

simulated_input <- function(means, logistics, from) {
  dates <- seq(as.Date("2020-01-01"), by = "month", length.out = ncol(means))
  observed <- data.frame(
    location = sprintf("L%02d", seq_len(nrow(means))), date = rep(dates, each = nrow(means)),
    observation = stats::rnbinom(length(means), size = 4, mu = means)
  )
  inputs_of(replay_season(NULL, logistics, observed, from = dates[from], progress = FALSE))[[1L]]
}

total_over <- function(inputs, figure) sum(vapply(inputs, figure, 1))

loss_ahead <- function(input, tuning, step) {
  need <- input$need[, seq(step + 1L, ncol(input$need))]
  quantile_loss(counts_quantiles(input, tuning, step), need)
}

# Two clinics that have reported twice: WIS three months on, and the cost of their shipments.
new_clinics_case <- function() {
  set.seed(7)
  rules <- logistics(Inf, lead_time = 2, holding_cost = 0.1)
  inputs <- replicate(40L, simplify = FALSE, {
    simulated_input(matrix(stats::rlnorm(2L, 4), 2L, 8L), rules, from = 3L)
  })
  function(tuning) {
    c(
      new_wis = total_over(inputs, function(input) loss_ahead(input, tuning, 3L)),
      new_cost = total_over(inputs, function(input) sum(play(input, tuning)$cost[-(1:2)]))
    )
  }
}

# The cost where one road of four is shut for 18 months.
shut_road_case <- function() {
  set.seed(9)
  closed <- data.frame(location = "L01", from = "2021-04", to = "2022-09")
  rules <- logistics(Inf, 100, holding_cost = 0.02, closed = closed)
  input <- simulated_input(matrix(50, 4L, 36L), rules, from = 13L)
  function(tuning) c(shut = sum(play(input, tuning)$cost))
}

# On a `season` of policy-cases.R: the avoidable need of equipment that is placed by counts alone;
# the units that a large store sends at once, as a reserve; and those moved if transfers are free.
equipment_case <- function(season) {
  input <- attr(season, "input")
  moving <- ten_systems(input$system, colSums(input$need))$moved2
  plenty <- utils::modifyList(moving, list(supply = 5 * moving$supply))
  function(tuning) {
    orders <- play(input, tuning, system = moving)$orders
    spared <- play(input, tuning, system = plenty)$orders
    c(
      blind = sum(season(tuning, "equipment", 2L)[1L, ]),
      reserve = sum(spared$units[spared$period == min(spared$period)]),
      transfers = sum(orders$units[!is.na(orders$from)])
    )
  }
}
