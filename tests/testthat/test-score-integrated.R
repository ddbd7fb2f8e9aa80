exponentials <- function_table("exp", rate = c(1, 0.25))
observed <- observed_table(c(A = 1, B = 10))

test_that("the papers' exponential case integrates to 0.225, within its stated error", {
  result <- score_integrated(
    exponentials, observed, c(0, 20), function(budget) dunif(budget, 0, 20)
  )
  expect_lte(abs(result$score - 0.225), result$error + 1e-14)
  expect_lte(result$error, 1e-6 * 0.225)
  expect_equal(
    score_integrated(exponentials, observed, c(0, 20), function(budget) 3, tolerance = 1e-11)$score,
    0.225,
    tolerance = 1e-11
  )
})

test_that("a narrow density in a wide range is found, and L may vary", {
  # The score is K / 5 - 1 from K = 5 to 11, and 0 below.
  density <- function(budget) dgamma(budget, 500, scale = 0.01)
  expected <- function(power) {
    integrate(function(k) k^power * (k / 5 - 1) * density(k), 5, 11, rel.tol = 1e-10)$value
  }
  expect_equal(
    score_integrated(exponentials, observed, c(0, 1e5), density)$score, expected(0),
    tolerance = 1e-6
  )
  expect_equal(
    score_integrated(exponentials, observed, c(0, 20), density, L = identity)$score, expected(1),
    tolerance = 1e-6
  )
})

test_that("a grid takes weights and losses in its own order", {
  expect_equal(score_integrated(exponentials, observed, c(5, 10))$score, 0.5)
  expect_equal(
    score_integrated(exponentials, observed, c(10, 5, 10), c(1, 2, 1), L = c(2, 1, 4))$score, 1.5
  )
})

test_that("bad weights are refused, and unscored problems keep their row", {
  expect_refused(score_integrated(exponentials, observed, 1:3, 1:2), "one weight per budget")
  expect_refused(score_integrated(exponentials, observed, 1:3, dnorm), "two ends")
  expect_refused(score_integrated(exponentials, observed, 0:1, function(k) 0), "is 0 wherever")
  expect_refused(score_integrated(exponentials, observed, 0:1, function(k) -k), "`weights` gave")
  expect_warning(score_integrated(exponentials, observed[1, ], 0:1, dnorm), "no observation for B")
  expect_warning(
    score_integrated(base_forecasts(), base_observed(), c(0, 70), dnorm, method = "quantiles"),
    "outside the range"
  )
})

test_that("the paper's tables reproduce", {
  omicron <- real_omicron()
  forecasts <- omicron$forecasts
  of_model <- function(scores, models) {
    as.vector(tapply(scores$score, scores$model_id, mean)[models])
  }
  week <- forecasts[forecasts$reference_date == "2021-12-20", ]
  models <- c(
    "CU-select", "COVIDhub-ensemble", "USC-SI_kJalpha", "JHUAPL-Gecko", "MUNI-ARIMA",
    "COVIDhub-trained_ensemble",
    "COVIDhub-baseline", "JHUAPL-Bucky", "JHUAPL-SLPHospEns", "UVA-Ensemble"
  )
  integrated <- function(...) {
    of_model(score_integrated(week, omicron$observed, ..., min_level = 2^-14), models)
  }
  centre <- seq(5000, 25000, by = 200)
  expect_within(
    of_model(score_allocation(week, omicron$observed, 15000), models),
    c(669, 873, 995, 1034, 1084, 1089, 1175, 1358, 1540, 2469), 0.5
  )
  expect_within(
    of_model(score_wis(week, omicron$observed), models),
    c(133, 159, 91, 164, 169, 169, 170, 102, 129, 213), 0.5
  )
  expect_within(
    integrated(centre, dnorm(centre, 15000, 3000)),
    c(774, 1067, 1216, 1141, 1248, 1271, 1317, 1566, 1604, 2635), 2
  )
  expect_within(
    integrated(seq(200, 60000, by = 200)), c(326, 438, 1097, 418, 440, 823, 535, 1214, 1102, 2494),
    2
  )

  season <- subset(forecasts, reference_date >= "2021-11-29" & reference_date <= "2022-02-21")
  models <- models[c(2, 6, 1, 9, 7, 8, 5, 4, 3)]
  allocation <- function(...) {
    of_model(score_allocation(season, omicron$observed, 15000, ...), models)
  }
  expect_within(
    allocation(min_level = 2^-14),
    c(388.4, 484.1, 499.5, 526.1, 594.2, 647.5, 706.4, 925.3, 1472.8), 0.05
  )
  expect_within(
    allocation(), c(388.4, 484.1, 499.5, 526.1, 594.2, 647.5, 732.0, 976.4, 1791.6), 0.05
  )
  expect_within(
    of_model(score_wis(season, omicron$observed), models),
    c(70, 87, 81, 67, 93, 112, 116, 110, 155), 0.5
  )

  per_capita <- score_plan(
    plan_proportional(omicron$locations, 15000),
    omicron$observed[omicron$observed$target_end_date %in% season$target_end_date, ]
  )
  expect_within(per_capita$score[per_capita$target_end_date == "2022-01-03"], 889.04, 0.005)
  expect_within(mean(per_capita$score), 463.9, 0.05)
})

test_that("`w` is the costs, not short for `weights`", {
  w <- c(A = 1, B = 3)
  expect_equal(
    score_integrated(exponentials, observed, c(4, 12), w = w)$score,
    mean(score_allocation(exponentials, observed, c(4, 12), w = w)$score)
  )
})

test_that("nor is any other option short for an argument", {
  options <- c(names(option_defaults), "min_fill", season_arguments)
  for (name in getNamespaceExports("allocast")) {
    arguments <- names(formals(args(getExportedValue("allocast", name))))
    leading <- as.character(arguments[seq_len(match("...", arguments, nomatch = 0))])
    taken <- Filter(function(option) any(startsWith(leading, option)), setdiff(options, arguments))
    expect_identical(taken, character(), label = name)
  }
  budget <- plan_budget(exponentials, 1, g = "sqrt(x)")$K
  expect_equal(sum(plan_allocation(exponentials, budget, g = "sqrt(x)")$expected_unmet), 1)
  expect_equal(
    unname(oracle_allocate(new_gpl_df(N = 2), c(1, 5), K = 3, g = "sqrt(x)")$x[[1]]), c(1, 2)
  )
})
