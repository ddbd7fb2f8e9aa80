# Skill from pairwise comparisons, and how sure it is. `scores` is a matrix with a row per task and
# a column per model, with NA where a model was not scored. `round` has each task's round.

fewest_rounds <- 6L

# The column `value` of `rows` as a matrix of tasks by `models`, with each task's first `row`.
score_matrix <- function(rows, tasks, models, value = "score") {
  task <- group_rows(pick(rows, tasks))
  scores <- matrix(NA_real_, length(task$first), length(models), dimnames = list(NULL, models))
  model <- match(rows$model_id, models)
  scores[cbind(task$id, model)[!is.na(model), , drop = FALSE]] <- rows[[value]][!is.na(model)]
  list(scores = scores, row = task$first)
}

# What is known beforehand to be at stake in each task: its places' losses, or their recent count.
task_sizes <- function(tasks) tasks[["loss_total"]] %||% tasks$recent_total

# What each task counts for. One with nothing at stake scores 0.
task_weights <- function(size, weighting) {
  if (weighting == "equal") ifelse(size > 0, 1 / size, 0) else rep(1, length(size))
}

# The skill of each column, or NA for one with no score. If a pair with no task in common were
# passed over, as in scoringutils, a model renamed in mid-season would escape one comparison that
# its rivals face. So it is compared `through_reference`.
skill_of <- function(scores, reference, through_reference = TRUE) {
  logs <- core_log_skills(scores, rep(1L, nrow(scores)), matrix(1), reference, through_reference)
  replace(exp(c(logs)), colSums(!is.na(scores)) == 0L, NA)
}

# `skill`, its 95% interval from `lower` to `upper`, and whether each model is `among_best`.
rank_skill <- function(scores, round, reference, n_draws = 1000L) {
  found <- skill_intervals(scores, round, reference, new_bootstrap(n_draws = n_draws))
  among_best <- if (is.null(found$errors)) {
    !is.na(found$skill)
  } else {
    could_be_best(log(found$skill), found$errors, found$doubt)
  }
  c(found[c("skill", "lower", "upper")], list(among_best = among_best))
}

# `skill`, `lower` and `upper`. With enough rounds, also the `errors` of log skill in each draw, and
# the `doubt` about their width.
skill_intervals <- function(scores, round, reference, bootstrap,
                            persistence = persistence_of(scores, round)) {
  skill <- skill_of(scores, reference)
  number <- match(round, sort(unique(round)))
  n <- max(number, 0L)
  block <- block_length(bootstrap, n)
  if (n < fewest_rounds || n <= block) {
    return(list(skill = skill, lower = NA * skill, upper = NA * skill))
  }
  n_draws <- bootstrap$n_draws
  drawn <- draw_blocks(n, block, n_draws, bootstrap$seed)
  counts <- matrix(tabulate(col(drawn) + n_draws * (drawn - 1L), n_draws * n), n_draws)
  errors <- core_log_skills(scores, number, counts, reference, TRUE) -
    rep(log(skill), each = n_draws)
  doubt <- bootstrap_doubt(scores, round, block, persistence)
  level <- (1 + bootstrap$confidence) / 2
  ends <- stretch_for(doubt, level) *
    apply(errors, 2L, stats::quantile, c(1 - level, level), names = FALSE, na.rm = TRUE)
  list(
    skill = skill, lower = skill * exp(pmin(ends[1L, ], 0)),
    upper = skill * exp(pmax(ends[2L, ], 0)), errors = errors, doubt = doubt
  )
}

# A model is ruled out if it surely trails some rival, and the field that is left, with it, surely
# differs. The first test alone drops a seventh of twenty equal models, since one of them is nearly
# always lucky for months. The second looks at all pairs at once, and is not misled by one.
could_be_best <- function(log_skill, errors, doubt) {
  evidence <- core_evidence_against(log_skill, errors)
  sorted <- order(evidence$alone)
  # A larger field has more gaps from which to judge their spread, though they share their weeks.
  in_field <- evidence$in_field[sorted] / stretch_for(doubt, 0.975, sqrt(seq_along(sorted)))
  # Models leave from the worst up until the rest could be equal, and those that tie leave together.
  in_field <- rev(cummin(rev(in_field)))[rank(signif(evidence$alone, 10L), ties.method = "max")]
  evidence$alone <= stretch_for(doubt, 0.975) | in_field <= 1
}

# Rows (`ahead`, `behind`) for the models that have the better skill, although the other did better
# in every round that they share, and those are at least half of the first one's rounds.
upsets <- function(scores, round, skill) {
  has <- !is.na(scores)
  scores[!has] <- 0
  n_shared <- n_lost <- 0
  for (rows in split(seq_along(round), match(round, round))) {
    totals <- crossprod(scores[rows, , drop = FALSE], has[rows, , drop = FALSE])
    n_shared <- n_shared + (crossprod(has[rows, , drop = FALSE]) > 0)
    n_lost <- n_lost + (totals > t(totals) * (1 + 1e-9))
  }
  is_upset <- n_lost == n_shared & n_shared >= pmax(2, diag(n_shared) / 2) &
    outer(skill, skill, `<`)
  at <- which(is_upset, arr.ind = TRUE)
  tibble(ahead = colnames(scores)[at[, 1L]], behind = colnames(scores)[at[, 2L]])
}
