# compare_models() for a replay.

#' @rawNamespace S3method(compare_models, allocast_replay, compare_replay)
compare_replay <- function(scores, baseline = NULL, ..., by = NULL, round = NULL, block = NULL,
                           confidence = 0.95, n_draws = 2000, seed = 1) {
  if (!is.null(round) || !is.null(block) || !all(by %in% "product")) {
    stop_allocast("argument", "`by`, `round` and `block` are for scores, and not for a replay.")
  }
  confidence <- check_numbers(confidence, "confidence", 0, 1, one = TRUE)
  played <- unique(scores$summary$model_id)
  baseline <- baseline %||% c(scores$differences$baseline, own_policies[["recent"]])[1L]
  if (!rlang::is_string(baseline) || !baseline %in% played) {
    stop_argument(
      "baseline", "a policy that the replay played", baseline,
      paste0("They are ", list_text(played, 10L), ".")
    )
  }
  if (!is_of_products(scores)) {
    return(against_policy(scores, baseline, confidence))
  }
  found <- lapply(split_replay(scores), against_policy, baseline, confidence)
  bind_products(found, attr(scores, "about")$products$product)
}

against_policy <- function(tables, baseline, confidence) {
  found <- cost_differences(tables, baseline, confidence)
  avoidable <- function(ids) tables$summary$avoidable[match(ids, tables$summary$model_id)]
  scores <- list(score = avoidable(found$model_id), score_baseline = avoidable(found$baseline))
  with_columns(
    pick(found, c("model_id", "baseline")), scores, found,
    list(ratio = share_of(scores$score, scores$score_baseline))
  )
}
