skip_if_not_installed("htmltools")

# The last round is that of 23 February, and forecasts that day and two more Saturdays.
season <- simulate_season(horizons = 0:2)
evaluation <- evaluate_season(season, blend = TRUE)
plan_on <- function(today) downloaded(page_of(evaluation, today = today))
units_headings <- function(table) grep("^Units", names(table), value = TRUE)

test_that("the plan marks the coming week, shows no past date, and says when it was made", {
  expect_equal(
    units_headings(plan_on("2030-02-21")), paste0("Units, 2030-", c("03-02", "02-23", "03-09"))
  )
  expect_equal(units_headings(plan_on("2030-02-24")), c("Units, 2030-03-02", "Units, 2030-03-09"))
  expect_equal(units_headings(plan_on("2030-03-09")), "Units, 2030-03-09")
  page <- page_of(evaluation, today = as.Date("2030-02-24"))
  expect_match(page, "The plan for the week ending 2030-03-02")
  expect_match(page, "made on 2030-02-24, from the forecasts of the round of 2030-02-23")
  expect_error(page_of(evaluation, today = NA), "`today` must be one date")
})

test_that("when every date has passed, no plan is offered, and the last is folded away", {
  page <- page_of(evaluation, today = "2030-03-10")
  expect_match(page, "There is no plan for the coming week: the latest forecasts, of 2030-02-23")
  expect_match(page, "<details><summary>The last plan, for the record")
  expect_no_match(page, "What to do", fixed = TRUE)
})

test_that("the CSV is the table shown, and is named for its target", {
  page <- page_of(evaluation, today = "2030-02-24")
  shown <- c(table_after(page, "Units for each"), table_after(page, "The other dates")[-1])
  shown <- lapply(shown, function(cells) sub("&gt;", ">", sub("&lt;", "<", gsub(",", "", cells))))
  expect_equal(as.list(downloaded(page)), shown, ignore_attr = "names")
  expect_match(page, "download=\"plan-wk-inc-hosp-[0-9]+-units-2030-02-23.csv\"")
})

test_that("each budget's plan is the ranked blend's mean of its members' plans for that budget", {
  season <- with_uncertain_place(season, "A")
  evaluation <- evaluate_season(season, blend = TRUE)
  page <- page_of(
    season$forecasts,
    observed = season$observed, budget = 700, other_budgets = c(900, 1333), today = "2030-03-09"
  )
  expect_equal(table_after(page, "Ranked models")$Skill, sprintf("%.2f", evaluation$ranking$skill))
  expect_match(page, "It divides <span[^>]*>700</span> units afresh on each date.")
  rows <- subset(season$forecasts, target_end_date == "2030-03-09")
  weights <- subset(evaluation$weights, reference_date == "2030-02-23")
  weights <- setNames(weights$weight, weights$model_id)
  recent <- subset(season$first, target_end_date == "2030-02-16")$observation
  for (K in c(700, 900, 1333)) {
    plans <- plan_allocation(rows, K)
    mean <- weights[["recent counts"]] * K * proportions(recent) +
      c(tapply(plans$allocation * weights[plans$model_id], plans$location, sum))
    table <- downloaded(page, paste0("-", K, "-units"))
    expect_equal(sum(as.double(table[[2]])), K)
    expect_lt(max(abs(as.double(table[[2]]) - mean[table$Place])), 1)
  }
  expect_error(page_of(example_hub(), budget = c(1, 2)), "`budget` must be one number")
  expect_error(page_of(example_hub(), other_budgets = -1), "`other_budgets` must be")
})

test_that("the plan for the budget that is ranked by is that of blend_plans()", {
  page <- page_of(
    season$forecasts, 700,
    observed = season$observed, budget = 700, integer = TRUE, today = "2030-03-09"
  )
  plan <- blend_season_plans(season, K = 700, integer = TRUE)$plans
  plan <- subset(plan, target_end_date == "2030-03-09")
  table <- downloaded(page)
  plan <- plan[match(table$Place, plan$location), ]
  expect_equal(as.double(table[[2]]), plan$allocation)
  expect_equal(table[[4]], show_risk(plan$risk))
})

test_that("round budgets are on offer, but for those that the floors rule out", {
  expect_equal(range(round_budgets(5000)), c(1000, 25000))
  expect_lte(max(exp(diff(log(round_budgets(5000))))), 1.17)
  expect_equal(round_budgets(2), 1:10)
  floored <- function(...) page_of(season$forecasts, observed = season$observed, lower = 60, ...)
  page <- floored(budget = 400, today = "2030-03-09")
  offered <- regmatches(page, gregexpr("(?<=data-budget=\")[0-9]+", page, perl = TRUE))[[1]]
  expect_equal(range(as.double(offered)), c(300, 2000))
  expect_error(floored(budget = 200), "No plan can be made for a `budget` of 200")
})

test_that("a hub of months is told in months, and its last plan lasts to the month's end", {
  by_month <- function(date) as_date(month_start(720 + as.double(date - season_start) %/% 7))
  forecasts <- transform(
    season$forecasts,
    reference_date = by_month(reference_date), target_end_date = by_month(target_end_date),
    target = "cases"
  )
  observed <- transform(season$final, target_end_date = by_month(target_end_date))
  page <- page_of(forecasts, observed = observed, logistics = logistics(900), today = "2030-08-20")
  expect_match(page, "<h3>The plan for the month from 2030-09-01</h3>")
  expect_match(page, "<h3>Shipments for the month from 2030-08-01</h3>")
  expect_match(page, "data-after=\"2030-08-31\"")
  expect_no_match(sub("(?s)<script>.*", "", page, perl = TRUE), "week")
})

test_that("the plan on offer is in whole units that spend the budget, with its outlook's risks", {
  for (model in c("blend", "good")) {
    page <- page_of(
      season$forecasts,
      observed = season$observed, blend = model == "blend", today = "2030-03-09",
      models = c("good", if (model == "blend") "fair")
    )
    table <- downloaded(page)
    units <- as.double(table[[2]])
    expect_equal(units, round(units))
    expect_match(page, paste0("It divides <span[^>]*>", show_number(sum(units)), "<"))
    forecasts <- subset(season$forecasts, model_id %in% c("good", if (model == "blend") "fair"))
    own <- suppressMessages(outlook(forecasts, season$observed, model = model))
    need <- outlook_risks(own, tibble(location = table$Place), as.Date("2030-03-09"), units)
    expect_lte(max(abs(as.double(table[[3]]) - need$expected_need)), 0.5)
    expect_equal(table[[4]], show_risk(need$risk))
    expect_match(page, describe_record(own$record), fixed = TRUE)
  }
})

test_that("far below need, the plan shown is evened", {
  page <- page_of(season$forecasts, observed = season$observed, budget = 60, today = "2030-03-09")
  shares <- proportions(as.matrix(utils::type.convert(downloaded(page)[2:3], as.is = TRUE)), 2)
  expect_lt(max(abs(log(shares[, 1] / shares[, 2]))), log(2))
  expect_equal(sum(as.double(downloaded(page)[[2]])), 60)
})

test_that("units that a place had in stock do not count as sent", {
  stocked <- evaluate_season(season, K = 500, stock = c(A = 1e4), blend = TRUE)
  table <- table_after(page_of(stocked), "Every place")
  expect_lt(as.double(table$`Units sent`[table$Place == "A"]), 30)
  expect_lte(abs(sum(as.double(table$`Units sent`)) - 500), 2.5)
})

test_that("without a blend the plan is the best model's", {
  expect_match(page_of(evaluate_season(season)), "What to use: </strong>the plan from good")
})

test_that("a model takes the place of a lost blend only if it clearly beats the rule", {
  offer <- function(upper) {
    models <- c("a", "per capita", "blend", "recent counts")
    ranking <- tibble(model_id = models, place = 1:4, skill = c(0.6, 0.8, 0.9, 1), upper = upper)
    choose_offer(list(ranking = ranking, latest = ranking[-3, ], plans = ranking[3, ]))
  }
  expect_equal(offer(c(0.7, 1, 1, 1)), list(model = "a", lost_to = "per capita"))
  expect_equal(offer(c(0.9, 1, 1, 1)), list(model = "per capita", lost_to = "per capita"))
  expect_equal(offer(NA)$model, "per capita")
})
