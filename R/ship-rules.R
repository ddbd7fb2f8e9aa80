# Policies that need no forecast: per capita, and the user's tables and functions. Orders are a list
# of `from`, `to` and `units`, with places by number and the store as NA.

own_policies <- c(recent = "recent counts", per_capita = "per capita", oracle = "oracle")

no_orders <- list(from = integer(), to = integer(), units = numeric())

check_policies <- function(policies) {
  policies <- policies %||% list()
  if (!rlang::is_bare_list(policies) || !rlang::is_named2(policies)) {
    stop_argument("policies", "a named list, like list(actual = shipped)", policies)
  }
  is_policy <- function(x) is.data.frame(x) || is.function(x) || is_months_rule(x)
  bad <- Position(Negate(is_policy), policies)
  if (!is.na(bad)) {
    name <- paste0("policies$", names(policies)[bad])
    stop_argument(name, "a table or a function, or `months_of_stock()`", policies[[bad]])
  }
  policies
}

check_policy_names <- function(policies, models) {
  names <- c(unname(own_policies), models, names(policies))
  if (anyDuplicated(names) > 0L) {
    stop_allocast(
      "argument", paste0("Two policies are called ", list_text(names[duplicated(names)]), "."),
      "Each of the models and `policies` needs a name of its own."
    )
  }
}

# The rows of a user's table as orders, each with its `period`.
settle_orders <- function(table, name, frame) {
  table <- check_dated_units(as_sheet(table, name, c("date", "to", "units")), name)
  from <- column_of(table, "from") %||% rep(NA, vec_size(table))
  orders <- list(
    period = periods_of_rows(table$date, name, frame),
    from = places_of_rows(from, name, frame, from_store = TRUE),
    to = places_of_rows(table$to, name, frame), units = table$units
  )
  warn_of_unused_columns(table, name, "arrives")
  if (!"from" %in% names(table)) warn_of_senders(table, orders$to, frame)
  orders
}

# For each of a table's `orders`, the period of its `arrives` if that is not the lead time's; or NA.
own_arrivals <- function(table, orders, name, system, frame) {
  arrives <- column_of(as_sheet(table, name), "arrives")
  stated <- which(!is.na(arrives))
  due <- rep(NA_integer_, length(orders$period))
  if (length(stated) > 0L) {
    due[stated] <- periods_of_rows(check_row_dates(arrives[stated], name, "arrives"), name, frame)
  }
  replace(due, which(due == orders$period + system$lead_time[orders$to]), NA)
}

# The `system` once those of the first period's `orders` that are `due` at a time of their own have
# left. The simulator knows only the lead time, so they start out as units on the road.
with_orders_sent <- function(system, orders, due, name) {
  for (row in which(!is.na(due))) {
    from <- orders$from[row]
    units <- orders$units[row]
    held <- if (is.na(from)) system$supply[1L] else system$stock[from]
    if (units > held * (1 + 1e-9)) {
      stop_row(name, row, paste("sends", show_number(units), "of", count_of(held, "free unit")))
    }
    if (is.na(from)) {
      system$supply[1L] <- max(held - units, 0)
    } else {
      system$stock[from] <- max(held - units, 0)
    }
    period <- as.integer(first_open(orders$to[row], due[row], system$closed))
    added <- list(period = period, place = orders$to[row], units = units)
    system$arriving <- Map(c, system$arriving, added[names(system$arriving)])
  }
  system
}

# Without `from`, every order leaves the store, though another column may say where it came from.
warn_of_senders <- function(table, to, frame) {
  has_others <- function(x) {
    (is.character(x) || is.factor(x)) && any(find_places(x, frame) != to, na.rm = TRUE)
  }
  decide(
    "columns", "data", c("All orders leave the store, but other places are named in ", "."),
    sprintf("`%s`", names(Filter(has_others, table))), "warning",
    "If those are the senders, call that column `from`."
  )
}

# A rule has `orders`, a function of the core's state, and `row`, which gives the name of the table
# and the row from which a period's k-th order came.
rule_of_orders <- function(orders, name, n_periods) {
  rows <- split(seq_along(orders$period), factor(orders$period, seq_len(n_periods)))
  list(
    orders = function(state) lapply(orders, `[`, rows[[state$period]]),
    row = function(period, k) list(table = name, row = rows[[period]][k])
  )
}

rule_of_function <- function(policy, name, logistics, system, frame) {
  result_name <- function(period) paste0(name, "(", date_of_period(period, frame), ")")
  orders <- function(state) {
    date <- date_of_period(state$period, frame)
    now <- logistics_of_state(state, logistics, system, frame)
    seen <- c(list(date = date, store = state$store), now[c("stock", "arriving", "in_use")])
    seen$reachable <- rlang::set_names(can_reach(system, state$period), frame$ids)
    table <- withCallingHandlers(policy(c(seen, list(logistics = now))), error = function(error) {
      stop_allocast("function", paste0("`", name, "` failed on ", date, "."), parent = error)
    })
    if (is.null(table) || (is.data.frame(table) && nrow(table) == 0L)) {
      return(no_orders)
    }
    label <- result_name(state$period)
    table <- as_sheet(table, label)
    table$date <- column_of(table, "date") %||% date
    orders <- settle_orders(table, label, frame)
    other <- which(orders$period != state$period)[1L]
    if (!is.na(other)) {
      stop_row(label, other, paste("is dated", table$date[other]), "Order for that period alone.")
    }
    orders
  }
  list(orders = orders, row = function(period, k) list(table = result_name(period), row = k))
}

settle_policies <- function(policies, logistics, system, frame, n_periods, basis) {
  Map(function(policy, id) {
    name <- paste0("policies$", id)
    if (is_months_rule(policy)) {
      rule <- months_of_stock(policy$months, policy$window)
      return(rule_of_months(rule, basis, system, frame, n_periods))
    }
    if (is.function(policy)) {
      return(rule_of_function(policy, name, logistics, system, frame))
    }
    orders <- settle_orders(policy, name, frame)
    decide(
      "time", "argument", c("Orders take `lead_time` to arrive, whatever `arrives` says in ", "."),
      if (!all(is.na(own_arrivals(policy, orders, name, system, frame)))) paste0("`", name, "`"),
      "warning", "Remove that column, or change `lead_time`."
    )
    n_late <- sum(orders$period > n_periods)
    if (n_late > 0L) {
      inform_allocast(
        "`", name, "` has ", count_of(n_late, "row"), " after the last period, ",
        date_of_period(n_periods, frame), ", which the replay does not reach."
      )
    }
    rule_of_orders(orders, name, n_periods)
  }, policies, names(policies))
}

# NULL, with the reason told, where there is no such rule.
per_capita_rule <- function(population, system, n_periods) {
  if (any(utils::head(system$supply, n_periods) == Inf)) {
    return(NULL)
  }
  if (is.null(population) || anyNA(population) || sum(population) == 0) {
    text <- "\"per capita\" is left out: it needs each place's population, in `shares`."
    decide("members", "data", text, voice = "message")
    return(NULL)
  }
  n <- length(population)
  terms <- new_core_terms(n)
  list(orders = function(state) {
    store <- if (system$whole_units) floor(state$store) else state$store
    shares <- population * can_reach(system, state$period)
    if (sum(shares) == 0) {
      return(no_orders)
    }
    units <- core_share(terms, shares, store, system$whole_units)
    list(from = rep(NA_integer_, n), to = seq_len(n), units = units)
  })
}

# An order that cannot be filled is an error; or if the store `may_run_out`, there is no ledger.
play_rule <- function(rule, system, need, frame, may_run_out = FALSE) {
  latest <- NULL
  ledger <- core_replay_function(system, need, function(state) latest <<- rule$orders(state))
  if (may_run_out && identical(ledger$fault, "too_few_units")) {
    return(NULL)
  }
  if (!is.null(ledger$fault)) {
    order <- lapply(latest, `[`, ledger$order)
    stop_order(ledger, order, rule$row(ledger$period, ledger$order), frame)
  }
  ledger
}

stop_order <- function(fault, order, where, frame) {
  name_of <- function(place) if (is.na(place)) "the store" else paste0("\"", frame$ids[place], "\"")
  sends <- paste(
    "sends", count_of(order$units, "unit"), "from", name_of(order$from), "to", name_of(order$to),
    "on", date_of_period(fault$period, frame)
  )
  if (fault$fault == "no_route") {
    stop_row(where$table, where$row, paste0(sends, ", a route that `transfer_cost` does not allow"))
  }
  if (fault$fault == "cannot_leave") {
    stop_row(where$table, where$row, paste0(sends, ", when ", name_of(order$from), " is closed"))
  }
  if (fault$fault == "cannot_arrive") {
    stop_row(
      where$table, where$row,
      paste0(sends, ", but ", name_of(order$to), " is closed when they would arrive"),
      "A policy's state says which places are `reachable`."
    )
  }
  stop_row(
    where$table, where$row,
    paste0(sends, ", but ", name_of(order$from), " has only ", show_number(fault$available)),
    c(
      "That is after the period's earlier rows.",
      if (!is.na(order$from)) "Units in use, or that arrive in the period, cannot be transferred."
    )
  )
}
