# A hub's files are read without the rows that a ranking cannot use. A table keeps them all.

season <- simulate_season(c(only = 0.3), n_rounds = 2, horizons = 0)
levels <- seq(0.025, 0.975, by = 0.025)
medians <- season$forecasts[season$forecasts$output_type_id == 0.5, ]
quantiles <- vctrs::vec_rep_each(medians, length(levels))
quantiles$output_type_id <- rep(levels, nrow(medians))
quantiles$value <- round(quantiles$value * exp(0.3 * stats::qnorm(quantiles$output_type_id)))
draws <- transform(
  quantiles,
  output_type = "sample", output_type_id = match(output_type_id, levels), value = 1.5 * value
)

ranked_tables <- function(forecasts, ...) {
  tables_of(quietly(evaluate_models(forecasts, season$observed, ..., progress = FALSE)))
}

test_that("a quantile counts wherever in its model's files it stands", {
  expected <- ranked_tables(quantiles)
  is_median <- abs(quantiles$output_type_id - 0.5) < 1e-9
  last <- rbind(quantiles[!is_median, ], quantiles[is_median, ])
  expect_equal(ranked_tables(write_hub(last)), expected)
  respelled <- transform(quantiles, output_type = ifelse(is_median, "Quantile", "quantile"))
  expect_equal(ranked_tables(write_hub(respelled)), expected)

  hub <- write_hub(quantiles[!is_median, ])
  for (rows in split(quantiles[is_median, ], medians$reference_date)) {
    write_in(hub, sprintf("model-output/only/%s-only-more.csv", rows$reference_date[1]), rows[-1])
  }
  expect_equal(ranked_tables(hub), expected)
})

test_that("draws are used if they cover more places than the quantiles", {
  hub <- write_hub(rbind(quantiles[quantiles$location != "A", ], draws))
  expect_equal(ranked_tables(hub), ranked_tables(draws))
  expect_equal(ranked_tables(write_hub(rbind(quantiles, draws))), ranked_tables(quantiles))
})

test_that("a hub and its table agree on any mixture of types, gaps and orders", {
  withr::local_seed(4)
  with_gaps <- function(rows) rows[!rows$location %in% sample(LETTERS[1:8], 2), ]
  for (trial in 1:12) {
    few <- quantiles$location == sample(LETTERS[1:8], 1) & quantiles$output_type_id > 0.06
    means <- transform(medians, output_type = "mean", output_type_id = NA)
    rows <- rbind(with_gaps(quantiles[!few, ]), with_gaps(draws), with_gaps(means))
    moved <- stats::runif(nrow(rows)) < sample(c(0, 0.02, 0.5), 1)
    rows <- rows[order(moved), ]
    expect_equal(
      ranked_tables(write_hub(rows), min_coverage = 0.1), ranked_tables(rows, min_coverage = 0.1)
    )
  }
})
