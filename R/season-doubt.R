# How far a bootstrap over a season's rounds understates the doubt about a skill.
#
# A season holds few independent blocks: fewer where errors last longer than a block, and fewer
# still where a peak outweighs the other weeks. The bootstrap's spread is then too small, and itself
# uncertain. Both effects are computed for errors that fade geometrically, at the rate that the
# models' own errors show, and are as large as each round's scores.

# The factor by which the spread is `understated`, and its degrees of `freedom`.
bootstrap_doubt <- function(scores, round, block, persistence) {
  size <- round_sizes(typical_scores(scores), round)
  n <- length(size)
  apart <- rounds_apart(n)
  weighted <- pmax(1 - pmin(apart, n - apart) / block, 0) %*% residual_covariance(size, persistence)
  captured <- sum(diag(weighted))
  list(
    understated = sqrt(sum(error_covariance(size, persistence)) / max(captured, 0)),
    freedom = max(captured^2 / sum(weighted * t(weighted)), min(5, n / 3), na.rm = TRUE)
  )
}

# What to multiply the draws by at this `level`, if their spread is `pooled` from so many.
stretch_for <- function(doubt, level, pooled = 1) {
  stretch <- doubt$understated * stats::qt(level, doubt$freedom * pooled) / stats::qnorm(level)
  pmin(stretch, 10, na.rm = TRUE)
}

# The correlation of errors from one round to the next. Residuals understate it, so it is the rate
# that would give the correlation seen among them.
persistence_of <- function(scores, round) {
  typical <- typical_scores(scores)
  size <- round_sizes(typical, round)
  rates <- seq(0, 0.75, by = 0.125)
  expected <- vapply(rates, function(rate) lag_ratio(residual_covariance(size, rate)), 1)
  seen <- lag_ratio(tcrossprod(round_gains(scores, typical, round)))
  # Where no two neighbouring rounds have scores, every rate would give the same.
  if (all(is.finite(c(seen, expected))) && max(expected) > expected[1L]) {
    stats::approx(cummax(expected), rates, seen, rule = 2L, ties = max)$y
  } else {
    0.5
  }
}

finite_scores <- function(scores) replace(scores, !is.finite(scores), NA)

typical_scores <- function(scores) rowMeans(finite_scores(scores), na.rm = TRUE)

round_sizes <- function(typical, round) {
  size <- c(rowsum(replace(typical, is.na(typical), 0), round))
  if (sum(size) > 0) size / sum(size) else rep(1 / length(size), length(size))
}

# Each model's gain over the typical score in each round, scaled so that all models count alike.
round_gains <- function(scores, typical, round) {
  scores <- finite_scores(scores)
  as_shares <- function(x) x / rep(colSums(x, na.rm = TRUE), each = nrow(x))
  gains <- rowsum(as_shares(scores) - as_shares((0 * scores + 1) * typical), round, na.rm = TRUE)
  gains / rep(pmax(sqrt(colSums(gains^2)), 1e-12), each = nrow(gains))
}

rounds_apart <- function(n) abs(outer(seq_len(n), seq_len(n), `-`))

error_covariance <- function(size, rate) rate^rounds_apart(length(size)) * outer(size, size)

# That of the errors once the season's mean is taken out.
residual_covariance <- function(size, rate) {
  covariance <- error_covariance(size, rate)
  with_mean <- outer(size, colSums(covariance))
  covariance - with_mean - t(with_mean) + sum(covariance) * outer(size, size)
}

lag_ratio <- function(products) {
  sum(products[rounds_apart(nrow(products)) == 1L]) / (2 * sum(diag(products)))
}
