scores <- tibble::tibble(
  model_id = rep(c("hub-baseline", "m"), each = 8), reference_date = base_date + 7 * rep(0:3, 4),
  K = rep(c(1, 2, 1, 2), each = 4),
  score = c(10, 20, 30, NA, 1, 1, 1, 1, 9, 22, NA, 5, 0, 0, 0, 0)
)

test_that("differences are paired on the tasks that both scored, budget by budget", {
  result <- compare_models(scores)
  expect_equal(result$K, 1:2)
  expect_equal(result$difference, c(0.5, -1))
  expect_equal(result$n_tasks, c(2, 4))
  expect_equal(result$n_better, c(1, 4))
  expect_equal(c(result$lower, result$upper), c(NA, -1, NA, -1))
  expect_equal(compare_models(scores, by = character())$difference, -0.5)
  expect_refused(compare_models(scores, "none"), "`baseline` must name")
})

test_that("a benchmark pairs on the columns that it has", {
  benchmark <- tibble::tibble(model_id = "rule", K = 1:2, score = c(10, 1))
  expect_equal(compare_models(scores[9:16, ], benchmark)$difference, c(2, -1))
  expect_equal(
    compare_models(vctrs::vec_rbind(scores[9:16, ], benchmark), "rule")$difference, c(2, -1)
  )
})

test_that("the interval is seeded, has its nominal width, and widens for runs of rounds", {
  withr::local_seed(31)
  paired <- function(difference) {
    tibble::tibble(
      model_id = rep(c("baseline", "m"), each = 400), reference_date = rep(1:400, 2),
      score = c(numeric(400), difference)
    )
  }
  width <- function(...) diff(unlist(compare_models(...)[c("lower", "upper")], use.names = FALSE))
  noise <- rnorm(400)
  state <- .Random.seed
  expect_equal(width(paired(noise), block = 1), 2 * 1.96 * sd(noise) / 20, tolerance = 0.1)
  expect_identical(.Random.seed, state)
  expect_identical(width(paired(noise)), width(paired(noise)))
  runs <- rep(noise[1:40], each = 10)
  expect_gt(width(paired(runs), block = 20), 2 * width(paired(runs), block = 1))
})
