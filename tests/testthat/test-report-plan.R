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

test_that("`budget` changes the plan, which is then that of blend_plans(), and not the ranking", {
  page <- page_of(season$forecasts, observed = season$observed, budget = 700, today = "2030-03-09")
  expect_equal(table_after(page, "Ranked models")$Skill, sprintf("%.2f", evaluation$ranking$skill))
  plan <- blend_season_plans(season, K = 700, integer = TRUE)$plans
  plan <- subset(plan, target_end_date == "2030-03-09")
  table <- downloaded(page)
  expect_equal(as.double(table[[2]]), plan$allocation[match(table$Place, plan$location)])
  expect_equal(sum(as.double(table[[2]])), 700)
  expect_match(page, "It divides <span[^>]*>700</span> units afresh on each date.")
  expect_error(page_of(example_hub(), budget = c(1, 2)), "`budget` must be one number")
})

test_that("the plan on offer is in whole units that spend the budget, with each place's risk", {
  # Forecasts that are normal, so that the risk has a closed form.
  rows <- subset(season$forecasts, model_id == "good")
  rows <- vctrs::vec_rep_each(subset(rows, output_type_id == 0.5), 23)
  middle <- rows$value
  rows$output_type_id <- rep_len(hub_levels, nrow(rows))
  rows$value <- stats::qnorm(rows$output_type_id, middle, 20)
  middle <- subset(rows, output_type_id == 0.5 & target_end_date == "2030-03-09")
  for (blend in c(TRUE, FALSE)) {
    page <- page_of(rows, observed = season$observed, blend = blend, today = "2030-03-09")
    table <- downloaded(page)
    units <- as.double(table[[2]])
    mean <- middle$value[match(table$Place, middle$location)]
    expect_equal(units, round(units))
    expect_match(page, paste0("It divides <span[^>]*>", show_number(sum(units)), "<"))
    expect_lte(max(abs(as.double(table[[3]]) - mean)), 1)
    risk <- stats::pnorm(units, mean, 20, lower.tail = FALSE)
    expect_lte(max(abs(as.double(gsub("[<>%]", "", table[[4]])) - 100 * risk)), 1.5)
  }
})

test_that("far below need, the plan shown is evened", {
  page <- page_of(season$forecasts, observed = season$observed, budget = 60, today = "2030-03-09")
  shares <- proportions(as.matrix(utils::type.convert(downloaded(page)[2:3], as.is = TRUE)), 2)
  expect_lt(max(abs(log(shares[, 1] / shares[, 2]))), log(2))
  expect_lte(abs(sum(as.double(table_after(page, "Every place")$`Units sent`)) - 60), 2.5)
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
