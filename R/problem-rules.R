# What columns, places, units and time steps mean. Each question is settled by the first of its
# rules that speaks, in the order of `decision_sources`. A rule that has nothing to say gives NA.
meaning_rules <- list(
  # Per column: whether it splits problems, a "task", or only describes a place, a "label".
  role = list(
    argument = function(columns, by, named, ...) {
      first_true(task = columns %in% by, label = columns %in% named)
    },
    hub = function(columns, hub, tied, ...) {
      first_true(task = columns %in% setdiff(hub$task_ids, tied))
    },
    data = function(columns, ...) unname(roles_shown(...)[columns]),
    names = function(columns, keys, hub, ...) {
      first_true(label = columns %in% labels_among(keys, hub), task = TRUE)
    }
  ),
  # Per place of one task: why it would count need twice, or that it is "too_small" to be a total.
  total = list(
    hub = function(places, totals, within, ...) {
      is_declared <- has_key_among(places, totals) & length(places) > 1L
      first_true(declared = is_declared, within = holds_any(places, within))
    },
    data = function(places, sums, named, exposure, counts, ...) {
      first_true(
        sum = holds_any(places, sums) | in_upper_layer(places, sums$layers, 0.5),
        too_small = is_too_small(places, named, counts),
        exposure = holds_any(places, exposure_sum(exposure)) |
          holds_any(places, exposure_sum(exposure[match_members(places, names(exposure), 0L)]))
      )
    },
    names = function(places, named, ...) named$why[match(places, named$left_out)]
  ),
  # Per forecast: "count", or else its units.
  units = list(
    argument = function(keys, ...) {
      first_true(transformed = name_says(as.character(keys[["scale"]] %||% ""), "transformed"))
    },
    hub = function(keys, hub) {
      units <- declared(keys, hub, "units")
      replace(units, !is.na(units) & is_count_unit(units), "count")
    },
    names = function(keys, hub) {
      says <- function(what) names_say(keys, what, hub)
      first_true(
        percentage = says("percentage"), proportion = says("proportion"), rate = says("rate"),
        count = TRUE
      )
    }
  ),
  # Per forecast: its resolution. Horizons show only how far apart the dates lie, not how long a
  # period each stands for, so they speak last.
  step = list(
    argument = function(keys, ...) if (!is_legacy_round(names(keys))) stated_resolution(keys),
    hub = function(keys, hub) {
      ahead <- legacy_target_part(as.character(keys[["target"]] %||% ""), "\\2")
      steps <- fill_missing(stated_resolution(keys), declared(keys, hub, "step"))
      fill_missing(steps, clean_resolution(as.character(ahead)))
    },
    data = function(keys, hub) months_of_forecasts(keys, hub, surely = TRUE),
    names = function(keys, hub) {
      says <- function(what) names_say(keys, what, hub)
      first_true(
        `2 wk` = says("fortnight"), wk = says("week"), day = says("day"), month = says("month"),
        quarter = says("quarter")
      )
    },
    default = function(keys, hub) {
      fill_missing(steps_of_horizons(keys, hub), months_of_forecasts(keys, hub))
    }
  ),
  # Per forecast: whether a week's value is the "sum" of its days, their "mean" or the "last".
  week = list(
    argument = function(weekly, ...) weekly,
    names = function(keys, hub, ...) {
      first_true(
        last = names_say(keys, "cumulative", hub) | names_say(keys, "standing", hub),
        sum = names_say(keys, "flow", hub) | quantity_names(keys, hub) == ""
      )
    },
    default = function(...) "sum"
  )
)

# Every guess from a name: whole words, in lower case.
name_patterns <- c(
  week = "wk|week|weekly",
  day = "day|daily",
  fortnight = "bi-?weekly|fortnight(ly)?",
  month = "month|monthly",
  quarter = "quarter|quarterly",
  of_time = "^(wk|(week|month|quarter)(s|ly)?|days?|daily|ahead|inc|incident|[0-9]+)$",
  calendar = "(epi|iso|mmwr)?(week|wk|year)|(year)?(month|quarter)|yearweek|date|period",
  area = "provinces?|regions?|districts?|states?|county|country|zone|department|municipality",
  cumulative = "cum|cumulative",
  standing = paste0(
    "occupan[a-z]*|occupied|census|beds?|prevalence|current|inpatients?|stock|",
    "rolling|7d|avg|average|mean|pct|percent[a-z]*|prop[a-z]*|positivity"
  ),
  flow = "inc|inciden[a-z]*|new|admissions?|cases?|deaths?|hosp[a-z]*|visits?|doses|tests",
  rate = "rates?|per[ _]?(10+|capita|thousand|million)[0-9k,]*|100k",
  proportion = "prop|proportion|fraction|positivity",
  percentage = "pct|percent|percentage|%",
  transformed = "log|log1p|sqrt",
  relative_unit = paste0(
    ".*[%/].*|rates?|per|percent[a-z]*|pct|prop[a-z]*|fractions?|ratios?|shares?|",
    "probabilit[a-z]*|concentrations?|copies|index|log[0-9]*"
  ),
  age = "ages?|agegroup|ageband",
  group = "ages?|agegroup|sex|gender|race|ethnicity|pathogen|disease|variant|strain|subtype",
  total = "^(us|usa|united states|us national|national|nation|total|all|overall|<aggregated>)$",
  draw = "^_?(chain|iteration|draw|run_grouping|stochastic_run)(_?(id|number|index))?$"
)

disease_names <- c(
  flu = "flu", influenza = "flu", covid = "covid", covid19 = "covid", sars = "covid", rsv = "rsv"
)

# The `value` of a question for each of `n` things, and its `source`. The dots go to its rules.
settle <- function(question, n, ..., without = character()) {
  rules <- meaning_rules[[question]]
  value <- source <- rep(NA_character_, n)
  for (speaker in setdiff(intersect(names(decision_sources), names(rules)), without)) {
    open <- is.na(value)
    if (!any(open)) break
    value[open] <- rep_len(rules[[speaker]](...) %||% NA, n)[open]
    source[open & !is.na(value)] <- speaker
  }
  list(value = value, source = source)
}

# The `items` would mean something else without the hub. They are found only if a table carries it.
say_hub_decided <- function(hub, items) if (isTRUE(attr(hub, "is_carried"))) say_carried(items)

# Records what was `settled` for the things of these `names`, where `texts` has words for it.
say_settled <- function(topic, settled, names, texts) {
  for (value in intersect(names(texts), settled$value)) {
    own <- settled$value %in% value
    for (source in unique(settled$source[own])) {
      decide(topic, source, texts[[value]], unique(names[own & settled$source == source]))
    }
  }
}

# For each element, the name of the first argument that is true there, or NA.
first_true <- function(...) {
  tests <- list(...)
  found <- rep(NA_character_, max(lengths(tests)))
  for (name in rev(names(tests))) found[tests[[name]]] <- name
  found
}

name_says <- function(text, what) has_word(text, name_patterns[[what]])

# Whether the name of what each row forecasts says so.
names_say <- function(keys, what, hub = NULL) {
  columns <- pick(keys, quantity_columns_among(names(keys), hub))
  Reduce(`|`, lapply(columns, name_says, what), logical(vec_size(keys)))
}

# A column of the user's own, or one that is `tied` to `across`, is a label if it tells no two
# forecasts apart, and yet would divide the places.
roles_shown <- function(keys, across, by, named, hub, tied) {
  labels <- setdiff(c(named, labels_among(keys, hub)), by)
  own <- c(unknown_columns(names(keys), hub), tied, setdiff(location_labels, hub$task_ids))
  own <- setdiff(intersect(names(keys), own), c(across, labels, by))
  spare <- if (length(across) > 0L) spare_columns(drop_columns(keys, labels), own)
  problem <- drop_columns(keys, c(labels, spare, across, "output_type"))
  divides <- Filter(function(name) {
    count_groups(with_columns(problem, pick(keys, name))) > count_groups(problem)
  }, spare)
  rlang::set_names(c("task", "label")[1L + own %in% divides], own)
}

# The totals that names suggest: pairs of a `whole` and a `part`, `why`, and which is `left_out`.
named_totals <- function(places, column) {
  total <- name_says(places, "total")
  # The US is no total among other countries.
  if (has_countries(places[!total])) total <- total & !startsWith(tolower(places), "u")
  ages <- age_range(if (name_says(column, "age")) places else places[1L])
  holds <- outer(ages$low, ages$low, `<=`) & outer(ages$high, ages$high, `>=`)
  bands <- which(holds & !t(holds), arr.ind = TRUE)
  vctrs::vec_rbind(
    nesting(places[bands[, 1L]], places[bands[, 2L]], "ages"), nested_codes(places),
    nesting(rep(places[total], each = sum(!total)), rep(places[!total], sum(total)), "word"),
    nested_counties(places)
  )
}

# The ends of bands such as "0-64", "65+", "<5" or "65 and over"; NA for other text.
age_range <- function(bands) {
  bands <- tolower(bands)
  ends <- regmatches(bands, gregexpr("[0-9]+([.][0-9]+)?", bands))
  first <- as.double(vapply(ends, `[`, "", 1L))
  second <- as.double(vapply(ends, `[`, "", 2L))
  first[grepl("month|mo\\b|week|day", bands)] <- NA
  below <- is.na(second) & grepl("<|under|less", bands)
  above <- is.na(second) & grepl("[+>]|over|plus|older|up", bands)
  low <- ifelse(below, 0, first)
  high <- ifelse(above, Inf, ifelse(below, first - 1, fill_missing(second, first)))
  everyone <- name_says(gsub("[ _-]?ages?", "", bands), "total")
  list(low = replace(low, everyone, 0), high = replace(high, everyone, Inf))
}

is_count_unit <- function(units) {
  per_time <- "(per|/) ?(day|week|month|quarter|year|season)"
  map_distinct(units, function(x) !name_says(gsub(per_time, "", tolower(x)), "relative_unit"))
}

steps_of_horizons <- function(keys, hub) {
  column <- date_column(names(keys), hub)
  origin <- origin_of(keys, hub)
  if (is.null(origin) || is.null(column)) {
    return(rep(NA_character_, vec_size(keys)))
  }
  days <- unclass(keys[[column]]) - unclass(origin)
  quantity <- group_rows(pick(keys, quantity_columns_among(names(keys), hub)))$id
  # Two horizons show the step between dates; one shows it only if it counts from the origin.
  first <- match(quantity, quantity)
  steps <- cbind(days / keys$horizon, (days - days[first]) / (keys$horizon - keys$horizon[first]))
  shows <- function(size) quantity %in% quantity[rowSums(steps == size, na.rm = TRUE) > 0]
  found <- first_true(wk = shows(7), day = shows(1))
  if (!anyNA(found)) {
    return(found)
  }
  months <- (month_of(keys[[column]]) - month_of(origin)) / keys$horizon
  is_dated <- day_of_month(keys[[column]]) %in% c(1, 31) |
    day_of_month(keys[[column]]) == day_of_month(origin)
  always <- function(holds) {
    quantity %in% quantity[which(holds)] & !quantity %in% quantity[which(!holds)]
  }
  same_round <- replace(steps[, 2L], origin != origin[first], NA)
  fill_missing(found, first_true(
    month = always(is_dated & months == 1), quarter = always(is_dated & months == 3),
    `2 wk` = always(same_round == 14)
  ))
}

# Per forecast, the months or quarters that its quantity's dates show, or NA. Without target dates,
# those of its rounds speak. Dates that are weeks apart do not show them `surely`.
months_of_forecasts <- function(keys, hub, surely = FALSE) {
  column <- date_column(names(keys), hub)
  dates <- if (is.null(column)) origin_of(keys, hub) else column_of(keys, column)
  shown <- rep(NA_character_, vec_size(keys))
  if (!inherits(dates, "Date") || sum(day_of_month(unique(dates)) %in% c(1, 31)) < 2L) {
    return(shown)
  }
  for (at in split(seq_along(shown), quantity_names(keys, hub))) {
    if (!surely || !are_weeks_apart(dates[at])) shown[at] <- months_shown(dates[at])
  }
  # Months may be forecast only once a quarter.
  wide <- which(shown != "month")
  if (length(wide) > 0L) {
    is_monthly <- names_say(keys, "month", hub) | steps_of_horizons(keys, hub) %in% "month"
    shown[wide[is_monthly[wide]]] <- "month"
  }
  shown
}
