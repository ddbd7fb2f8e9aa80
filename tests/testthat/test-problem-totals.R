with_total <- function(names) rlang::set_names(list(1:3 * 10, 3:5 * 10, 2:4 * 20), names)
four_weeks <- function(names, total = c(55, 31, 31, 37)) {
  weekly_observed(`colnames<-`(cbind(c(25, 9, 14, 31), c(30, 22, 17, 6), total), names))
}
members_of <- function(...) quietly(plan_allocation(as_problems(...), 60))$location

test_that("a code that begins its parts' codes is a total, but a word is not", {
  names <- c("XX-N", "XX-S", "XX")
  observed <- base_observed(rlang::set_names(c(25, 30, 55), names))
  expect_snapshot(score_at_60(hub_rows(with_total(names)), observed))
  words <- c("north-east", "north-west", "north")
  expect_setequal(members_of(hub_rows(with_total(words))), words)
  expect_equal(members_of(hub_rows(with_total(c("FR", "GB-SCT", "GB")))), c("FR", "GB"))
})

test_that("observations show a total of any name, and clear a place that is merely large", {
  names <- c("Harbour", "Hill", "Metro")
  forecasts <- hub_rows(with_total(names))
  expect_snapshot(score_at_60(forecasts, four_weeks(names)))
  expect_silent(large <- score_allocation(forecasts, four_weeks(names, c(55, 45, 20, 60)), 60))
  expect_equal(large$n_targets, 3)
  expect_snapshot(plan_allocation(forecasts, 60)$location)
})

test_that("regions and a nation are found beside their states, from few dates or many", {
  set.seed(1)
  for (shape in list(c(6, 2, 4), c(12, 3, 6), c(50, 10, 25), c(50, 10, 80))) {
    wave <- 1.2 + sin(seq_len(shape[3]) / 4)
    states <- matrix(rpois(shape[1] * shape[3], outer(wave, exp(rnorm(shape[1], 5)))), shape[3])
    region <- rep_len(seq_len(shape[2]), shape[1])
    series <- cbind(states, t(rowsum(t(states), region)), rowSums(states))
    colnames(series) <- c(paste0("s", seq_len(shape[1])), paste0("r", seq_len(shape[2])), "land")
    forecasts <- hub_rows(lapply(asplit(series, 2), function(y) y[1] + -1:1))
    observed <- weekly_observed(series)
    expect_setequal(members_of(forecasts, observed), paste0("s", seq_len(shape[1])))
    coarse <- forecasts[!startsWith(forecasts$location, "s"), ]
    expect_setequal(members_of(coarse, observed), paste0("r", seq_len(shape[2])))
  }
})

test_that("small counts that add up by chance are no total", {
  set.seed(2)
  for (n_dates in c(3, 4, 6)) {
    series <- matrix(rpois(18 * n_dates, rep(1:18 / 2, each = n_dates)), n_dates)
    colnames(series) <- LETTERS[1:18]
    expect_length(sums_among("location", as_observations(weekly_observed(series)))$whole, 0)
  }
})

test_that("a total may be counted a little apart from its parts, on either side", {
  set.seed(3)
  parts <- matrix(rpois(40, c(3, 5, 9, 40, 200, 600, 300, 80, 20, 6)), 20)
  city <- rowSums(parts) + rep(c(1, -1), 10)
  forecasts <- hub_rows(with_total(c("A", "B", "City")))
  observed <- function(city) weekly_observed(cbind(A = parts[, 1], B = parts[, 2], City = city))
  expect_equal(members_of(forecasts, observed(city)), c("A", "B"))
  expect_length(members_of(forecasts, observed(round(city * c(1.05, 0.95)))), 3)
})

test_that("a column that only numbers the weeks does not hide a total", {
  names <- c("Harbour", "Hill", "Metro")
  observed <- four_weeks(names)
  observed$year_week <- format(observed$target_end_date, "%G-W%V")
  last <- observed[which.max(observed$target_end_date), ]
  observed <- rbind(observed, transform(last, year_week = "2022-W99"))
  expect_equal(unique(sums_among("location", as_observations(observed))$whole), "Metro")
})

test_that("a total may hold cases of no known place", {
  series <- cbind(A = c(25, 9, 14, 31), B = c(30, 22, 17, 6), Unknown = c(4, 9, 1, 7))
  observed <- weekly_observed(cbind(series, City = rowSums(series)))
  expect_equal(members_of(hub_rows(with_total(c("A", "B", "City"))), observed), c("A", "B"))
})

test_that("an age band that spans others is a total", {
  for (ages in list(
    c("0-64", "65-130", "0-130"), c("<65", "65+", "00+"), c("0-17", "18 and over", "All ages")
  )) {
    by_age <- function(x) transform(x, age_group = location, location = "A")
    observed <- by_age(base_observed(rlang::set_names(c(25, 30, 55), ages)))
    expect_equal(
      quietly(score_at_60(by_age(hub_rows(with_total(ages))), observed, across = "age_group")), 5
    )
  }
})

test_that("a hub's table of places shows what lies within what", {
  hub <- write_hub(hub_rows(with_total(c("denver", "mesa", "colorado"))))
  write_in(hub, "auxiliary-data/locations.csv", data.frame(
    location = c("denver", "mesa", "colorado"), state = "Colorado"
  ))
  expect_equal(members_of(hub), c("denver", "mesa"))
  write_in(hub, "auxiliary-data/locations.csv", data.frame(
    location = c("denver", "mesa", "colorado"), population = c(31234, 20001, 51235)
  ))
  expect_equal(members_of(hub), c("denver", "mesa"))
})

test_that("checks and scores agree on totals, however many other targets there are", {
  names <- c("Harbour", "Hill", "Metro")
  forecasts <- rbind(
    hub_rows(with_total(names)), hub_rows(with_total(rev(names)), target = "wk inc death"),
    hub_rows(list(Harbour = 1:3, Hill = 1:3, Metro = 1:3), target = "wk inc case")
  )
  findings <- check_forecasts(forecasts)
  expect_setequal(findings$location[findings$finding == "aggregate"], c("Metro", "Harbour"))
  expect_warning(plan_allocation(forecasts, 60), "Metro and Harbour|Harbour and Metro")
})

test_that("one recipient draws a warning, and a round with none of `include` a reason", {
  expect_snapshot(score_at_60(hub_rows(list(A = 1:3 * 10))))
  forecasts <- rbind(
    hub_rows(list(C = 1:3), reference_date = base_date - 14, horizon = 2L), hub_rows()
  )
  hub <- write_hub(forecasts, base_observed(c(A = 25, B = 30, C = 1)))
  expect_warning(scores <- score_hub(hub, 60, include = c("A", "B")), "no forecast for A and B")
  expect_equal(scores$score, c(NA, 5))
})

test_that("regions that cover many places are found from few dates, whatever their sizes", {
  set.seed(4)
  for (shape in list(c(300, 10, 5, 0), c(1500, 40, 12, 1), c(200, 12, 40, 0))) {
    places <- matrix(rpois(shape[1] * shape[3], exp(rnorm(shape[1], 5, 0.7))), shape[1])
    sizes <- if (shape[3] == 40) c(1, 2, rep(20, shape[2] - 2)) else rep(1, shape[2])
    region <- c(rep(seq_len(shape[2]), 2), sample(shape[2], shape[1] - 2 * shape[2], TRUE, sizes))
    series <- t(rbind(places, rowsum(places, region), if (shape[4] == 1) colSums(places)))
    colnames(series) <- paste0("p", seq_len(ncol(series)))
    forecasts <- hub_rows(lapply(asplit(series, 2), function(y) y[1] + -1:1))
    expect_setequal(members_of(forecasts, weekly_observed(series)), paste0("p", seq_len(shape[1])))
  }
})

test_that("counts that are too small for a total overrule its name", {
  sizes <- c(40, 90, 70)
  for (names in list(c("GEN", "GEN-West", "GEN-North"), c("National", "Mercy", "Hope"))) {
    forecasts <- hub_rows(rlang::set_names(lapply(sizes, `*`, 4:6 / 5), names))
    observed <- base_observed(rlang::set_names(sizes, names))
    expect_setequal(members_of(forecasts), names)
    expect_setequal(members_of(transform(forecasts, value = 1), observed), names)
    expect_length(members_of(transform(forecasts, target = "wk rate"), NULL), 2)
  }
  names <- c("GEN-West", "GEN-North", "GEN")
  forecasts <- hub_rows(with_total(names))
  expect_length(members_of(forecasts, four_weeks(names, c(30, 23, 20, 32))), 3)
  expect_warning(as_problems(forecasts, four_weeks(names, c(90, 70, 80, 60))), "do not add up")
})

test_that("a place whose `exposure` is the sum of the others' is a total", {
  rates <- hub_rows(list(A = 1:3, B = 2:4, Land = 3:5), target = "wk rate")
  exposure <- c(A = 12.3, B = 45.6, Land = 57.9)
  expect_equal(members_of(rates, exposure = exposure), c("A", "B"))
  expect_equal(members_of(rates, exposure = c(exposure + c(0, 0, 7), C = 7)), c("A", "B"))
  expect_equal(members_of(transform(rates, n = exposure[location]), exposure = "n"), c("A", "B"))
  expect_length(members_of(rates, exposure = exposure + c(0, 0, 7)), 3)
})
