# Why a plan keeps units in the store, or sends more than the next period needs.

plan_reasons <- c(
  kept_pack = "What is kept is less than a pack.",
  kept_upper = "Units are kept because places reach their `upper` limit.",
  kept_closed = "Units are kept that cannot reach a place whose road is closed.",
  kept_later = paste(
    "Units are kept because more might lie unused at the places; from the store they can go later",
    "to wherever they are needed."
  ),
  ahead_lower = "Some places are sent more than one period needs, to meet `lower` or `min_fill`.",
  ahead_pack = "Some places are sent more than one period needs, since packs are whole.",
  ahead_later = paste(
    "Some places are sent more than one period needs: they will use it later, and meanwhile it",
    "guards against a jump in need."
  ),
  no_more_supply = "No more supply is assumed; give later deliveries in `supply` if any are due."
)

# Names in `plan_reasons`. `units` are those that each place gains.
reasons_of_plan <- function(planned, setup, units) {
  system <- setup$system
  outlook <- setup$outlook
  ahead <- planned$prospects
  store <- planned$state$store
  kept <- store - sum(planned$orders$units[is.na(planned$orders$from)])
  pack <- pmax(outlook$pack, system$whole_units)
  is_at_risk <- ahead$risk > 0.05
  why_kept <- c(
    kept_pack = kept < min(pack), kept_upper = any(is_at_risk & units >= outlook$upper),
    kept_closed = any(is_at_risk & !can_reach(system, 1L)), kept_later = TRUE
  )
  # A place whose road is about to close has a sentence of its own.
  spare <- pmin(units, ahead$expected_stock + units - ahead$upper) * can_reach(system, 2L)
  is_ahead <- spare > 1e-9 * units
  is_forced <- units <= (outlook$lower %||% 0)
  c(
    if (store < Inf && kept > 1e-9 * store) names(which(why_kept))[1L],
    if (any(is_ahead & is_forced)) "ahead_lower",
    if (any(is_ahead & !is_forced & spare >= pack)) {
      "ahead_later"
    } else if (any(is_ahead & !is_forced & pack > 1)) {
      "ahead_pack"
    },
    if (store < Inf && sum(system$supply[-1L]) == 0) "no_more_supply"
  )
}

# What the stock reports meant for a plan, of one product or of several.
describe_reported_places <- function(plan) {
  about <- attr(plan, "about")
  counts <- lapply(about$parts %||% list(about), function(part) attr(part$logistics, "stand_ins"))
  idle <- which(!(column_of(plan$places, "offers") %||% TRUE))
  names <- if (length(idle) > 0L) list_places(plan)$name[idle]
  if (is_of_products(plan)) names <- sprintf("%s (%s)", names, plan$places$product[idle])
  c(
    describe_reported_stock(Reduce(`+`, counts[lengths(counts) > 0L], 0L)),
    if (length(idle) > 0L) {
      paste0(
        "A place whose reports of the last year show no stock and no use of a product is taken ",
        "not to offer it: ",
        list_some(names, 3L), "."
      )
    }
  )
}

# The `id`, `name` and `pack` of each row of the plan's `places`.
list_places <- function(plan) {
  about <- attr(plan, "about")
  bind_tables(lapply(about$parts %||% list(about), function(part) {
    ids <- part$frame$ids
    list(id = ids, name = part$frame$names, pack = part$pack %||% rep(1, length(ids)))
  }))
}
