hostile_quantiles <- function(levels) {
  n <- length(levels)
  size <- 10^runif(1, -12, 15)
  sort(switch(sample(7, 1),
    size * rexp(n),
    size * rpois(n, 1),
    size + cumsum(sample(c(0, 9e-7, 1.1e-6), n, TRUE)),
    numeric(n),
    10^runif(n, -12, 15),
    size * rnorm(n),
    size * (1 + seq_len(n) * 2^-52)
  ))
}

# A plan is optimal if no target would gain more from a little more than another would lose from a
# little less. "A little" allows for the rounding of the budget and of the forecast's own values.
is_optimal <- function(x, cdfs, reach, terms, budget) {
  nudge <- 1e-9 * (x + reach) + 1e-12 * budget / terms$w
  benefit <- function(at, slack) {
    terms$kappa / terms$w * (terms$alpha - mapply(function(f, x) f(x), cdfs, at) + slack)
  }
  gain <- max(benefit(x + nudge, -1e-9))
  spent <- sum(terms$w * x)
  all(x >= 0) && spent <= budget * (1 + 1e-9) &&
    gain <= min(benefit(x - nudge, 1e-9)[x > nudge], Inf) &&
    (spent >= budget * (1 - 1e-9) || (gain <= 0 && any(terms$alpha < 1)))
}

hostile_outcome <- function() {
  n <- sample(4, 1)
  levels <- sort(sample(c(0, 1e-9, hub_levels, 1 - 1e-9, 1), sample(c(1, 2, 3, 7), 1)))
  values <- rlang::set_names(replicate(n, hostile_quantiles(levels), FALSE), LETTERS[seq_len(n)])
  pick_some <- function(ordinary, extreme) {
    rlang::set_names(if (runif(1) < 0.5) rep(ordinary, n) else extreme, names(values))
  }
  terms <- list(
    w = pick_some(1, 10^runif(n, -12, 12)), kappa = pick_some(1, 10^runif(n, -12, 12)),
    alpha = pick_some(1, sample(c(0, 1e-12, 0.5, 1 - 1e-12, 1), n, TRUE))
  )
  tail_dist <- sample(c("norm", "lnorm", "cauchy"), 1)
  budget <- sample(
    c(
      0, 10^runif(2, -12, 18),
      abs(sum(terms$w * vapply(values, stats::median, 1))) * c(1, runif(2, 0, 3))
    ), 1
  )
  spoil <- runif(1)
  if (spoil < 0.03) values[[1]][1] <- sample(c(NaN, NA, Inf, -Inf), 1)
  if (spoil > 0.97) terms[[sample(3, 1)]][1] <- sample(c(NaN, Inf, -1), 1)

  plan <- tryCatch(
    quietly(
      do.call(
        plan_allocation,
        c(list(quantile_table(values, levels), budget, tail_dist = tail_dist), terms)
      )
    ),
    allocast_error = function(error) NULL
  )
  if (is.null(plan) || !is.na(plan$reason[1])) {
    faulty <- spoil < 0.03 || spoil > 0.97 || (tail_dist == "lnorm" && min(unlist(values)) < 0)
    return(if (faulty) "refused" else "wrongly refused")
  }
  shrink <- min(1, max(abs(unlist(values)), 1e-102) / 0.01)
  cdfs <- lapply(
    values, make_p_fn,
    ps = levels, tail_dist = tail_dist, dup_tol = 1e-6 * shrink,
    zero_tol = 1e-12 * shrink
  )
  reach <- vapply(values, function(q) 1e-5 * max(abs(q)), 1)
  if (is_optimal(plan$allocation, cdfs, reach, terms, budget)) "optimal" else "not optimal"
}

test_that("hostile problems end in an optimal plan or a classed refusal", {
  n <- as.integer(Sys.getenv("ALLOCAST_HOSTILE", "600"))
  outcomes <- vapply(seq_len(n), function(seed) withr::with_seed(seed, hostile_outcome()), "")
  expect_equal(which(!outcomes %in% c("optimal", "refused")), integer())
  expect_gt(mean(outcomes == "optimal"), 0.7)
})

test_that("an interrupt stops a long call, and leaves R working", {
  skip_on_os("windows")
  skip_if_not_installed("callr")
  session <- callr::r_bg(stdout = "|", function() {
    n <- 20000
    forecasts <- data.frame(
      location = rep(seq_len(n), each = 3), quantile = 1:3 / 4, value = seq_len(3 * n)
    )
    observed <- data.frame(location = seq_len(n), value = 1)
    budgets <- as.double(1:4e6)
    cat("started\n")
    outcome <- tryCatch(
      allocast::score_allocation(forecasts, observed, budgets),
      interrupt = function(i) "interrupted"
    )
    list(outcome, allocast::plan_allocation(forecasts[1:3, ], 5)$allocation)
  })
  withr::defer(session$kill())
  session$poll_io(60000)
  Sys.sleep(1.5)
  session$interrupt()
  session$wait(60000)
  expect_equal(session$get_result(), list("interrupted", 5))
})

test_that("the bindings survive a collection at every allocation", {
  skip_on_cran()
  options <- allocation_options(list())
  problems <- prepare_problems(base_forecasts(), base_observed(), options)
  study <- core_study(problems, 1:2, options, 60)
  given <- study
  given$table <- core_table_of_specs(
    list(attr(make_p_fn(1:3 / 4, 1:3), "allocast_forecast"), list(family = "pois", parameters = 3))
  )
  spec <- given$table$given[[1]]
  plans <- list(allocation = c(20, 40), K = 60, integer = FALSE, against_oracle = TRUE)
  density <- list(from = 0, to = 1, density = exp, loss = exp, tolerance = 0.1)
  columns <- as.list(base_forecasts())
  days <- data.table::as.IDate(base_date + 1:6)
  csv <- write_in(withr::local_tempdir(), "a.csv", hub_rows())
  calls <- function() {
    list(
      cpp_plan(given, 5, TRUE, TRUE, TRUE, 2L), cpp_score(study, c(25, 30), 60, 2L),
      cpp_budgets_for_goals(study, 5, 1L), cpp_integrate_scores(study, c(25, 30), density),
      cpp_score_plans(study$terms, plans, c(25, 30), TRUE, TRUE, 1L),
      cpp_quantiles(study$table, 0.3, FALSE, 1L),
      cpp_wis(study$table, c(25, 30), 0.5, TRUE, FALSE, 1L),
      cpp_crps(study$table, c(25, 30), sqrt, 1L),
      cpp_inspect(study$table, 1L), cpp_evaluate_quantiles(spec, "q", 1:3 / 5),
      cpp_merge_ties(spec$ps, spec$qs, 1e-6, 1e-12, FALSE), cpp_integrate(exp, 0:1, 1e-9),
      cpp_find_runs(columns, 6L, TRUE, 1L), cpp_group_rows(columns, 6L), cpp_group_cells(1:3),
      cpp_as_table(columns, 6L),
      cpp_sum_by(1:2, 2:1, 2L), cpp_column_kinds(list(a = days, b = diag(2), c = 1)),
      cpp_texts_in_runs(letters, 3L, 2L),
      cpp_join_runs(list(letters), list(3L), list(2L)), cpp_survey_text(columns),
      cpp_read_plain_csv(csv, plain_names),
      cpp_plain_numbers(c("1", NA)),
      cpp_log_skills(matrix(1:4 + 0, 2), 0:1, matrix(1, 2, 2), 0L, TRUE),
      cpp_evidence_against(c(0, 1), matrix(sin(1:20), 10)), cpp_coverage(study$table, c(25, 30), 1L)
    )
  }
  expected <- calls()
  jit <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(jit))
  gctorture(TRUE)
  found <- tryCatch(calls(), finally = gctorture(FALSE))
  expect_identical(found, expected)
})
