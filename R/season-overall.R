# One answer from the rankings of several products.

# No product's skill counts as more extreme than this, or its inverse.
most_extreme_skill <- 100

# A row for each model, with a rank if every product gives it one; NULL unless there are several
# products. They weigh alike, since their units cannot be added. A geometric mean gives the same
# order whichever model is the baseline.
overall_ranking <- function(ranking, quantity) {
  if (!"product" %in% quantity || length(unique(ranking$product)) < 2L) {
    return(NULL)
  }
  others <- setdiff(quantity, "product")
  ranked <- vec_slice(ranking, !is.na(ranking$place) & !is.na(ranking$skill))
  if (vec_size(ranked) == 0L) {
    return(NULL)
  }
  keys <- pick(ranked, c("model_id", others))
  model <- group_rows(keys)
  total <- function(x) sum_by(as.double(x), model$id, length(model$first))
  skill <- pmin(pmax(ranked$skill, 1 / most_extreme_skill), most_extreme_skill)
  n <- tabulate(model$id)
  overall <- with_columns(vec_slice(keys, model$first), list(
    place = rep(NA_integer_, length(n)), skill = exp(total(log(skill)) / n), n_products = n,
    n_first = as.integer(total(ranked$place == 1L))
  ))
  part <- group_rows(pick(overall, others))$id
  is_complete <- n == stats::ave(n, part, FUN = max)
  overall$place <- as.integer(stats::ave(
    replace(overall$skill, !is_complete, NA), part,
    FUN = function(skill) rank(skill, na.last = "keep", ties.method = "min")
  ))
  vec_slice(overall, order(part, overall$place))
}

print_overall_ranking <- function(overall, n) {
  if (NROW(overall) == 0L) {
    return(invisible())
  }
  shown <- vec_slice(overall, which(overall$place <= n))
  others <- setdiff(names(shown), c("model_id", "place", "skill", "n_products", "n_first"))
  others <- Filter(function(x) length(unique(x)) > 1L, pick(shown, others))
  write_paragraphs(paste0(
    "Over all ", count_of(max(shown$n_products), "product"), ", which count alike, ",
    if (length(others) == 0L) {
      paste(list_some(shown$model_id[shown$place == 1L]), "ranks first. ")
    },
    "Skill is the geometric mean of each product's.",
    if (anyNA(overall$place)) " Models that some product does not rank are only in `$overall`."
  ))
  print_table(left = 2L, c(
    list(rank = shown$place, model = shown$model_id), others,
    list(skill = show_skill(shown$skill), "first for products" = shown$n_first)
  ))
  writeLines("")
}
