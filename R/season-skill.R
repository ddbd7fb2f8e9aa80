# Skill from pairwise comparisons, and how sure it is. `scores` is a matrix with a row per task and
# a column per model, with NA where a model was not scored.

# For each round, and each pair (i, j) in the order of a matrix: i's total on the tasks of both.
pair_totals <- function(scores, round) {
  has <- !is.na(scores)
  scores[!has] <- 0
  totals <- lapply(split(seq_along(round), round), function(rows) {
    crossprod(scores[rows, , drop = FALSE], has[rows, , drop = FALSE])
  })
  matrix(unlist(totals, use.names = FALSE), length(totals), byrow = TRUE)
}

# The log of each model's skill, for each row of pairs' `totals`. Pairs with no `shared` task are
# passed over.
log_skills <- function(totals, shared, reference) {
  n <- round(sqrt(ncol(totals)))
  # The pairs (i, j) of one j lie together, so a row of this shape has all the rivals of one i.
  n_rivals <- .rowSums(shared, nrow(totals) * n, n)
  means <- core_sum_log_ratios(totals, n) / pmax(n_rivals, 1)
  means - means[, reference]
}

# The skill of each column, or NA for one with no score.
skill_of <- function(scores, reference) {
  one <- rep(1L, nrow(scores))
  skill <- exp(
    c(log_skills(pair_totals(scores, one), pair_totals(0 * scores + 1, one) > 0, reference))
  )
  replace(skill, colSums(!is.na(scores)) == 0L, NA)
}

# `skill`, its 95% interval from `lower` to `upper`, and whether each model is `among_best`.
rank_skill <- function(scores, round, reference, n_draws = 1000L) {
  skill <- skill_of(scores, reference)
  n <- length(unique(round))
  if (n < fewest_rounds) {
    return(list(skill = skill, lower = NA * skill, upper = NA * skill, among_best = !is.na(skill)))
  }
  block <- ceiling(n^(1 / 3) - 1e-9)
  drawn <- draw_blocks(n, block, n_draws, seed = 1L)
  counts <- matrix(tabulate(col(drawn) + n_draws * (drawn - 1L), n_draws * n), n_draws)
  shared <- pair_totals(matrix(ifelse(is.na(scores), NA, 1), nrow(scores)), round)
  always <- colSums(shared > 0) > n - block
  is_shared <- matrix(TRUE, n_draws, ncol(shared))
  # Many pairs share the same rounds, as the two orders of each pair do.
  patterns <- vctrs::vec_group_id(t(shared[, !always, drop = FALSE] > 0))
  distinct <- shared[, which(!always)[!duplicated(patterns)], drop = FALSE]
  is_shared[, !always] <- (counts %*% distinct > 0)[, patterns]
  draws <- log_skills(counts %*% pair_totals(scores, round), is_shared, reference)
  draws <- draws - rep(log(skill), each = n_draws)

  stretch <- small_sample_stretch(scores, round, block)
  ends <- stretch * apply(draws, 2L, stats::quantile, c(0.025, 0.975), names = FALSE)
  list(
    skill = skill, lower = skill * exp(pmin(ends[1L, ], 0)),
    upper = skill * exp(pmax(ends[2L, ], 0)),
    among_best = could_be_best(log(skill), draws, stretch)
  )
}

fewest_rounds <- 6L

# A season holds few independent blocks: fewer where errors last longer than a block, and fewer
# still where a peak outweighs the other weeks. The bootstrap's spread is then too small, and itself
# uncertain. Both effects are computed for errors that fade geometrically, at the rate that the
# models' own errors show, and are as large as each round's scores.
small_sample_stretch <- function(scores, round, block) {
  scores[!is.finite(scores)] <- NA
  typical <- rowMeans(scores, na.rm = TRUE)
  size <- c(rowsum(replace(typical, is.na(typical), 0), round))
  size <- if (sum(size) > 0) size / sum(size) else rep(1 / length(size), length(size))
  n <- length(size)
  apart <- abs(outer(seq_len(n), seq_len(n), `-`))
  centring <- diag(n) - size
  covariance <- function(rate) rate^apart * outer(size, size)
  residual <- function(rate) centring %*% covariance(rate) %*% t(centring)
  # Residuals understate persistence, so the rate is the one that would give the persistence seen.
  rates <- seq(0, 0.75, by = 0.125)
  expected <- vapply(rates, function(rate) lag_ratio(residual(rate), apart), 1)
  seen <- seen_persistence(scores, typical, round, apart)
  # Where no two neighbouring rounds have scores, every rate would give the same.
  rate <- if (all(is.finite(c(seen, expected))) && max(expected) > expected[1L]) {
    stats::approx(cummax(expected), rates, seen, rule = 2L, ties = max)$y
  } else {
    0.5
  }

  weighted <- pmax(1 - pmin(apart, n - apart) / block, 0) %*% residual(rate)
  captured <- sum(diag(weighted))
  freedom <- max(captured^2 / sum(weighted * t(weighted)), min(5, n / 3))
  understated <- sqrt(sum(covariance(rate)) / captured)
  stretch <- understated * stats::qt(0.975, freedom) / stats::qnorm(0.975)
  if (is.finite(stretch)) min(stretch, 10) else 10
}

lag_ratio <- function(products, apart) sum(products[apart == 1L]) / (2 * sum(diag(products)))

# The correlation between neighbouring rounds of the models' gains over the typical score.
seen_persistence <- function(scores, typical, round, apart) {
  own_typical <- (0 * scores + 1) * typical
  as_shares <- function(x) x / rep(colSums(x, na.rm = TRUE), each = nrow(x))
  gains <- rowsum(as_shares(scores) - as_shares(own_typical), round, na.rm = TRUE)
  gains <- gains / rep(pmax(sqrt(colSums(gains^2)), 1e-12), each = nrow(gains))
  lag_ratio(tcrossprod(gains), apart)
}

# Hsu's comparison with the best: a model is ruled out if it trails some other by more than it makes
# up on any rival in 95% of draws.
could_be_best <- function(log_skill, draws, stretch) {
  vapply(seq_along(log_skill), function(i) {
    gains <- draws - draws[, i]
    gains <- (gains + abs(gains)) / 2
    spread <- pmax(sqrt(2 * colMeans(gains^2)), 1e-9)
    gains <- gains / rep(spread, each = nrow(gains))
    largest <- gains[cbind(seq_len(nrow(gains)), max.col(gains, "first"))]
    limit <- stretch * max(stats::quantile(largest, 0.95, names = FALSE), stats::qnorm(0.95))
    all((log_skill[i] - log_skill) / spread <= limit)
  }, TRUE)
}

# The column `value` of `rows` as a matrix of tasks by `models`, with each task's first `row`.
score_matrix <- function(rows, tasks, models, value = "score") {
  task <- group_rows(pick(rows, tasks))
  scores <- matrix(NA_real_, length(task$first), length(models), dimnames = list(NULL, models))
  model <- match(rows$model_id, models)
  scores[cbind(task$id, model)[!is.na(model), , drop = FALSE]] <- rows[[value]][!is.na(model)]
  list(scores = scores, row = task$first)
}
