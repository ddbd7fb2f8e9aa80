#' A decision to act, or not, in each place
#'
#' @description
#' Describes a choice such as "should we open surge beds in two weeks?". The **event** is need above
#' `threshold`, such as a hospital's capacity. It costs `loss`, unless the place acted. Acting costs
#' `cost_loss` times `loss`, whatever happens.
#'
#' The best act is to take the places whose chance of the event exceeds `cost_loss`. So if opening
#' beds costs a fifth of what running out would, open them wherever the chance is over 20%.
#'
#' Give the result to [plan_action()] to see where to act, to [score_action()] to see what that
#' would have cost, or to [evaluate_models()] to see whose forecasts to trust.
#'
#' @section When few places can act:
#' With `K` surge teams or trial sites, the places are taken by falling
#' `loss * (chance - cost_loss)`, up to `K`. Of places that tie, the one whose median lies furthest
#' above its threshold, as a ratio, comes first. Places then compete, so a problem needs a forecast
#' for each. With `K = Inf` one place is enough, and a missing place voids only itself.
#'
#' @section Units:
#' `threshold` is in the units of the forecasts, after any `exposure`. For 8 admissions per 100,000
#' on forecasts of counts, give `8 * population / 100000` for each place. Forecasts of a rate or a
#' percentage need no `exposure`: give the threshold as a rate or a percentage.
#'
#' A threshold that the forecasts' units cannot reach, such as 5 for a proportion, is an error. One
#' that is many times above or below the need of most places gets a warning.
#'
#' Need that equals the threshold is no event, and a chance that equals `cost_loss` is no reason to
#' act. Both matter for samples, and for small counts.
#'
#' @param threshold The need above which the event happens: one number, a vector named by place, a
#'   table by place, or the name of a column of the forecasts or of the hub's table of places.
#'   Every place must have one. A table may also have task columns, such as `target`, `product` or
#'   `target_end_date`.
#' @param cost_loss The cost of acting over the loss that it prevents: one or more numbers from 0 to
#'   1. Give several if you are unsure of yours.
#' @param ... Must be empty: options are given by name.
#' @param loss What the event costs a place that did not act, in the same forms as `threshold`. With
#'   the default, scores count events.
#' @param K The most places that can act for one date.
#' @return An `allocast_threshold_decision`.
#' @references Ehm, Gneiting, Jordan and Krueger (2016). Of quantiles and expectiles: consistent
#'   scoring functions, Choquet representations and forecast rankings. *Journal of the Royal
#'   Statistical Society B*, 78, 505-562.
#' @seealso `vignette("decisions")`
#' @examples
#' threshold_decision(500, cost_loss = 0.2)
#'
#' # Two surge teams, and a loss that differs by place
#' threshold_decision(
#'   c(A = 110, B = 45, C = 30), c(0.1, 0.2, 0.5),
#'   loss = c(A = 3, B = 1, C = 1), K = 2
#' )
#' @export
threshold_decision <- function(threshold, cost_loss, ..., loss = 1, K = Inf) {
  check_no_dots(...)
  if (missing(threshold) || is.null(threshold)) {
    stop_allocast("argument", "Give `threshold`, the need above which a place should have acted.")
  }
  if (missing(cost_loss)) stop_allocast("argument", "Give `cost_loss`.", cost_loss_hint)
  if (is.null(loss)) stop_argument("loss", "one number, or one for each place", loss)
  structure(class = "allocast_threshold_decision", list(
    threshold = check_by_place(threshold, "threshold"), cost_loss = check_ratios(cost_loss),
    loss = check_by_place(loss, "loss"),
    K = if (identical(unname(K), Inf)) Inf else as.double(check_count(K, "K", min = 0))
  ))
}

cost_loss_hint <- "It is the cost of acting over the loss that acting prevents, such as 0.2."

check_ratios <- function(cost_loss) {
  outside <- if (is.numeric(cost_loss)) cost_loss[which(cost_loss < 0 | cost_loss > 1)]
  if (length(outside) > 0L) {
    stop_argument("cost_loss", "numbers from 0 to 1", outside[1L], cost_loss_hint)
  }
  if (length(cost_loss) > 1L && rlang::is_named(cost_loss)) {
    stop_allocast(
      "argument", "`cost_loss` has names, but each of its ratios holds for every place.",
      "Leave out the names. `threshold` and `loss` go by place."
    )
  }
  check_budgets(cost_loss, "cost_loss")
}

check_decision <- function(decision) {
  if (!inherits(decision, "allocast_threshold_decision")) {
    stop_argument("decision", "the result of threshold_decision()", decision)
  }
  threshold_decision(decision$threshold, decision$cost_loss, loss = decision$loss, K = decision$K)
}

# The options of plan_allocation() that say how forecasts are read. The rest are about a budget.
action_options <- function() {
  c(meaning_options, "tail_dist", "sort_quantiles", "strict", "threads")
}

check_action_options <- function(given) {
  of_budgets <- setdiff(c("K", names(option_defaults), plan_only_options), action_options())
  wrong <- intersect(given, c(of_budgets, "shares", "blend", "start", "loss", "cost_loss"))
  if (length(wrong) > 0L) {
    stop_allocast(
      "argument", paste0(list_code(wrong), " cannot be given beside a `decision`."), c(
        if (any(c("K", "loss", "cost_loss") %in% wrong)) {
          "`threshold_decision()` takes the costs, and as `K` the most places that can act."
        },
        if (any(c("blend", "start") %in% wrong)) {
          "The blend mixes allocations. To rank an outlook, give `also = as_forecasts(outlook())`."
        },
        if ("stock" %in% wrong) "To ask who will run short, make the stock the threshold."
      )
    )
  }
}

# A decision's inputs by place are read as a plan's are.
with_decision <- function(options, decision) {
  inputs <- intersect(c("threshold", "loss"), names(decision))
  inputs <- Map(check_term_input, decision[inputs], inputs, list(options$across))
  with_options(options, fields = c(inputs, if (!is.null(decision)) list(decision = decision)))
}

#' @export
print.allocast_threshold_decision <- function(x, ...) {
  writeLines(strwrap(describe_decision(x)))
  invisible(x)
}

describe_decision <- function(decision) {
  ratios <- decision$cost_loss
  paste0(
    "The event is need above ", describe_threshold(decision$threshold), ". Acting costs ",
    paste(unique(show_number(signif(range(ratios), 3L))), collapse = " to "), " of the loss",
    if (length(ratios) > 1L) paste0(" (", length(ratios), " ratios)"),
    if (is.finite(decision$K)) paste0(", and at most ", count_of(decision$K, "place"), " can act"),
    "."
  )
}

is_one_number <- function(x) is.numeric(x) && length(x) == 1L && is.null(names(x))

describe_threshold <- function(threshold) {
  if (is_one_number(threshold)) {
    show_number(signif(threshold, 6L))
  } else if (is.character(threshold)) {
    paste0("the column `", threshold, "`")
  } else {
    "each place's threshold"
  }
}
