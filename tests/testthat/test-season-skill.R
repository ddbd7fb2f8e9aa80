test_that("a pair with no task in common is compared through the reference", {
  scores <- cbind(c(1, 1), c(2, NA), c(NA, 0.5))
  expect_equal(skill_of(scores, 1), c(1, 2, 0.5))
  expect_equal(skill_of(scores, 1, through_reference = FALSE), c(1, sqrt(2), sqrt(0.5)))
  # With no way round, the pair is passed over.
  expect_equal(skill_of(cbind(c(1, NA), c(4, NA), c(NA, 9)), 1), c(1, 4, 2))
})

test_that("each draw's skill is that of the rounds that it took", {
  withr::local_seed(1)
  scores <- matrix(rexp(60), 12)
  scores[, -1][sample(48, 22)] <- NA
  round <- rep(1:6, each = 2)
  counts <- t(stats::rmultinom(20, 6, rep(1, 6)))
  found <- core_log_skills(scores, round, counts, 1, TRUE)
  for (draw in 1:20) {
    expected <- skill_of(scores[rep(1:12, counts[draw, round]), ], 1)
    expect_equal(exp(found[draw, !is.na(expected)]), expected[!is.na(expected)])
  }
})

test_that("an infinite score loses to a finite one", {
  found <- rank_skill(cbind(1:8, c(Inf, 2:8)), 1:8, 1)
  expect_equal(found$skill, c(1, 1e6))
  expect_false(anyNA(unlist(found)))
})

# Need swaps between two places weekly, so recent counts leave 20 of 60 unmet, and a model `miss`.
swapping <- function(...) {
  need <- function(i) if (i %% 2 == 0) c(A = 20, B = 40) else c(A = 40, B = 20)
  entry <- function(model, i, miss) {
    tibble::tibble(
      model_id = model, reference_date = base_date + 7 * i, target_end_date = reference_date,
      location = c("A", "B"), output_type = "median", value = unname(need(i)) + c(miss, -miss)
    )
  }
  models <- list(...)
  forecasts <- lapply(names(models), function(model) {
    misses <- models[[model]]
    do.call(rbind, Map(entry, model, which(!is.na(misses)), misses[!is.na(misses)]))
  })
  observed <- do.call(rbind, lapply(0:8, function(i) base_observed(need(i), base_date + 7 * i)))
  suppressMessages(evaluate_models(do.call(rbind, forecasts), observed, 60, progress = FALSE))
}

test_that("a model renamed in mid-season stays behind one that beats it every week", {
  half <- rep(c(4.25, NA), each = 4)
  ranking <- swapping(old = half, new = rev(half), steady = rep(4, 8))$ranking
  expect_equal(ranking$model_id, c("steady", "new", "old", "recent counts"))
  expect_equal(ranking$skill, c(4, 4.25, 4.25, 20) / 20)
})

test_that("a model that is placed above one that always beat it is named", {
  halves <- function(...) rep(c(...), each = 4)
  expect_warning(
    result <- swapping(early = halves(2, NA), steady = halves(1, 15), poor = rep(16, 8)),
    "early above steady"
  )
  expect_equal(result$ranking$model_id[1:2], c("early", "steady"))
  expect_match(printed_text(result), "every round that they have in common: early above steady")
})

test_that("equally good models with lasting errors stay among the best, and poor ones do not", {
  withr::local_seed(1)
  kept <- replicate(40, {
    errors <- stats::filter(matrix(rnorm(48 * 21), 48), 0.7, "recursive")[-(1:20), ]
    scores <- exp(0.2 * errors) * rep(c(rep(1, 20), 4), each = 28)
    rank_skill(scores, 1:28, 21, 200)$among_best
  })
  expect_gte(mean(kept[1:20, ]), 0.93)
  expect_lte(mean(kept[21, ]), 0.05)
})

test_that("the evidence against two models is their gap in standard errors", {
  errors <- cbind(0, stats::qnorm(stats::ppoints(2000), sd = 0.1))
  found <- core_evidence_against(c(0, 0.3), errors)
  expect_equal(found$alone, c(0, 3 / stats::qnorm(0.95)), tolerance = 0.01)
  expect_equal(found$in_field, c(0, 3 / stats::qnorm(0.975)), tolerance = 0.01)
})

test_that("twins share their verdict", {
  withr::local_seed(2)
  for (case in 1:10) {
    scores <- matrix(rexp(20 * 6), 20) * rep(c(1, 1.3, 1.8, 2.5, 3, 4), each = 20)
    among_best <- rank_skill(cbind(scores, scores), 1:20, 1, 200)$among_best
    expect_equal(among_best[1:6], among_best[7:12])
  }
})

test_that("equal weights divide each score by its recent total, and change nothing else", {
  season <- simulate_season(c(good = 0.25, fair = 0.2, poor = 0.6))
  season$forecasts <- subset(season$forecasts, model_id != "fair" | reference_date > season_start)
  by_need <- evaluate_season(season)
  equal <- evaluate_season(season, weights = "equal")
  expect_identical(tables_of(equal)[-1], tables_of(by_need)[-1])
  totals <- c(tapply(season$first$observation, season$first$target_end_date, sum))
  tasks <- transform(equal$tasks, score = score / totals[format(reference_date - 7)])
  expected <- pairwise_skill(tasks, c("reference_date", "horizon"), "recent counts")
  expect_equal(equal$ranking$skill, unname(expected[equal$ranking$model_id]))
  expect_equal(compare_models(equal)$ratio[3], unname(expected["poor"]), tolerance = 0.05)
  expect_setequal(compare_models(equal)$difference, compare_models(by_need)$difference)
  expect_match(
    printed_text(by_need),
    paste0("If every week counts alike, .* ", equal$ranking$model_id[1], " \\(")
  )
  expect_match(printed_text(equal), "Quiet weeks count as much")
  expect_refused(evaluate_season(season, weights = "same"), "`weights` must be")
})

test_that("equal weights separate the models of a real season", {
  equal <- attr(real_flusight(), "about")$equal_ranking
  expect_lte(sum(equal$among_best), 18)
  expect_false(equal$among_best[equal$model_id == "per capita"])
})

test_that("the print says what the recent counts rest on", {
  season <- simulate_season()
  printed <- function(observed) {
    printed_text(suppressWarnings(quietly(evaluate_models(write_hub(season$forecasts, observed)))))
  }
  expect_no_match(printed(season$observed), "revised|version")
  expect_match(printed(season$final), "rests on revised counts")
  late <- season$observed
  late$as_of[late$as_of == season_start + 18] <- season_start + 24
  expect_match(printed(late), paste0("version.*", season_start + 21))
})
