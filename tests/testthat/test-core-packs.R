# Terms in packs of unequal cost, with limits that the plan `inner` keeps.
random_pack_terms <- function(n) {
  either <- function(plain, general) if (stats::runif(1) < 0.3) rep(plain, n) else general
  pack <- either(1, sample(c(1, 2, 3, 5, 0.5), n, TRUE))
  inner <- pack * sample(0:3, n, TRUE)
  w <- if (stats::runif(1) < 0.3) stats::runif(n, 0.5, 3) else sample(c(0.1, 1, 2, 3.3), n, TRUE)
  bare_terms(
    n,
    w = w, pack = pack,
    kappa = either(1, if (stats::runif(1) < 0.3) w else sample(0:3, n, TRUE) + 0),
    alpha = either(1, sample(c(0, 0.3, 0.75, 1), n, TRUE, c(1, 4, 4, 4))),
    lower = either(0, pack * floor(inner / pack * stats::runif(n))),
    upper = inner + pack * sample(0:3, n, TRUE), stock = either(0, sample(c(0, 1, 2.5), n, TRUE)),
    groups = random_groups(inner, w), budgets = sum(w * inner) * c(1, 1.25, 4)
  )
}

all_plans <- function(terms) {
  t(unname(as.matrix(expand.grid(Map(seq, terms$lower, terms$upper, terms$pack)))))
}

test_that("plans and oracles in packs are the best of all that keep nested limits", {
  withr::local_seed(26)
  for (i in seq_len(as.integer(Sys.getenv("ALLOCAST_HOSTILE", "600")) %/% 2L)) {
    n <- sample(2:6, 1)
    terms <- random_pack_terms(n)
    if (i %% 3 == 0) terms$groups[c("lower", "upper")] <- list(rep(0, 7), rep(Inf, 7))
    draws <- random_draws(n)
    found <- bare_plan(bare_study(draws_table(draws), terms), terms$budgets)
    plans <- all_plans(terms)
    least <- function(draws) {
      loss <- expected_loss(terms, draws, plans)
      vapply(terms$budgets, function(K) min(loss[is_feasible(terms, plans, K)]), 1)
    }
    need <- draws[, 1, drop = FALSE]
    scored <- bare_score_plans(terms, found$allocation, terms$budgets, c(need))
    expect_equal(
      list(
        all(is_feasible(terms, found$allocation, terms$budgets)),
        all(found$allocation %% terms$pack == 0), found$gap,
        expected_loss(terms, draws, found$allocation), scored$score_oracle
      ),
      list(TRUE, TRUE, c(0, 0, 0), least(draws), least(need)),
      info = i
    )
  }
})

test_that("a long order is near its bound, which no plan of a dynamic program beats", {
  withr::local_seed(3)
  n <- 1200
  draws <- matrix(round(stats::rgamma(n * 8, 4) * stats::runif(n, 0.2, 2)), n)
  terms <- bare_terms(
    n,
    w = sample(1:4, n, TRUE) + 0, pack = sample(c(2, 5), n, TRUE), stock = 0,
    kappa = stats::runif(n, 1, 2)
  )
  budget <- 2001
  found <- bare_plan(bare_study(draws_table(draws), terms), budget)
  least <- numeric(budget + 1)
  for (i in seq_len(n)) {
    amounts <- terms$pack[i] * (0:ceiling(max(draws[i, ]) / terms$pack[i]))
    least <- do.call(pmin, lapply(amounts, function(x) {
      c(rep(Inf, terms$w[i] * x), least)[seq_along(least)] +
        terms$kappa[i] * mean(pmax(draws[i, ] - x, 0))
    }))
  }
  loss <- expected_loss(terms, draws, found$allocation)
  expect_lte(sum(terms$w * found$allocation), budget)
  expect_lte(loss - found$gap, least[budget + 1] + 1e-8)
  expect_lt(found$gap, 1e-4 * loss)
})

test_that("limits that no whole packs can keep are a finding", {
  groups <- list(first_group = 0:1, parent = -1L, lower = 7, upper = 7, of_target = c(0L, 0L))
  terms <- bare_terms(2, pack = c(3, 5), groups = groups)
  found <- bare_plan(bare_study(bare_table(list(10, 10)), terms), 20)
  expect_identical(names(core_faults)[found$findings$fault], "no_packs")
  expect_identical(found$allocation, c(NA_real_, NA_real_))
})

test_that("tiny packs fill the room that a huge one cannot use", {
  terms <- bare_terms(2, pack = c(1, 1e9), kappa = c(1, 2))
  found <- bare_plan(bare_study(bare_table(list(1e10, 1e10)), terms), 2.5e9)
  expect_identical(found$allocation, c(5e8, 2e9))
})

test_that("evened plans keep every limit, and lose at most the tolerance", {
  withr::local_seed(27)
  for (i in 1:200) {
    n <- sample(2:7, 1)
    terms <- if (i %% 3 == 2) random_pack_terms(n) else random_terms(n, whole = i %% 3 == 1)
    draws <- random_draws(n)
    study <- bare_study(draws_table(draws), terms, integer = i %% 3 == 1, threads = 1L)
    exact <- bare_plan(study, terms$budgets)$allocation
    study$tolerance <- sample(c(1e-4, 0.01, 0.2), 1)
    evened <- bare_plan(study, terms$budgets)
    added <- function(plan) expected_loss(terms, draws, plan) - expected_loss(terms, draws, exact)
    for (plan in list(evened$allocation, core_even_plans(study, exact, terms$budgets)$allocation)) {
      expect_true(
        all(is_feasible(terms, plan, terms$budgets)) &&
          all(added(plan) <= study$tolerance * terms$budgets + 1e-9) &&
          (i %% 3 == 0 || all(plan %% (terms$pack %||% 1) == 0)),
        info = i
      )
    }
    expect_equal(evened$gap, added(evened$allocation), info = i)
  }
})
