# Whether forecasts and observations are of the same thing, and of the same people.

# Numbers that are equal where a forecast's quantity is the observed one.
quantity_codes <- function(keys, observed, matcher) {
  own <- first_present(c("target", "target_variable"), names(observed))
  if (is.null(own)) {
    # One model's stray target must not pass for the hub's.
    is_declared <- !is.na(declared_quantity(keys, matcher$hub))
    return(
      if (any(is_declared)) {
        list(wanted = as.integer(is_declared), known = rep(1L, vec_size(observed)))
      }
    )
  }
  spelled <- match_key(column_of(observed, own))
  values <- distinct(spelled)
  wanted <- integer(vec_size(keys))
  named <- intersect(c("target", "target_variable"), names(keys))
  for (name in named) {
    open <- wanted == 0L
    wanted[open] <- match(match_key(column_of(keys, name)[open]), values, nomatch = 0L)
  }
  for (name in if (own == "target_variable" && any(wanted == 0L)) rev(named)) {
    open <- which(wanted == 0L & !is.na(keys[[name]]))
    wanted[open] <- match_variables(keys[[name]][open], values, matcher)
  }
  list(wanted = wanted, known = match(spelled, values))
}

match_variables <- function(targets, variables, matcher) {
  hub <- matcher$observations$hub
  source <- list(
    targets = hub$quantities$id, is_hub = !is.null(hub),
    is_same_hub = !is.null(hub) && identical(hub$root, matcher$hub$root)
  )
  map_distinct(targets, function(distinct) {
    vapply(distinct, match_variable, 1L, variables, source, USE.NAMES = FALSE)
  })
}

# The position of the one variable that `target` counts, or 0. Words that only the target has may
# make it another thing, unless the hub that is the observations' `source` vouches for them.
match_variable <- function(target, variables, source) {
  position <- which(
    vapply(variables, function(one) !is.na(one) && counts_variable(target, one), TRUE)
  )
  if (length(position) != 1L) {
    return(0L)
  }
  variable <- variables[position]
  meant <- source$targets[counts_variable(source$targets %||% character(), variable)]
  known <- unlist(words_of(c(variable, meant)))
  extra <- setdiff(words_of(target)[[1L]], known)
  is_synonym <- disease_names[extra] %in% stats::na.omit(disease_names[known])
  extra <- extra[!name_says(extra, "of_time") & !is_synonym]
  if (any(extra %in% names(disease_names)) && any(known %in% names(disease_names))) {
    decide(
      "observations", "hub",
      c(
        paste0("The observations are of \"", c(meant, variable)[1L], "\", so there are none for "),
        "."
      ),
      paste0("\"", target, "\""), "warning", "Give the observations of that disease."
    )
    return(0L)
  }
  if (source$is_same_hub) extra <- setdiff(extra, names(disease_names))
  matched <- paste0("\"", target, "\" is matched to the observations of \"", variable, "\"")
  if (length(extra) == 0L) {
    decide("observations", if (source$is_hub) "hub" else "names", paste0(matched, "."))
  } else {
    decide(
      "observations", "names", paste0(matched, ", which do not say ", list_text(extra), "."),
      voice = "warning",
      hint = "If they are of that, give `observed` a column `target` that names it."
    )
  }
  unname(position)
}

# Observations may be of groups of people that the forecasts do not name. Then only those of
# everyone serve.
all_groups_of <- function(observed, keys, hub) {
  own <- setdiff(names(observed), names(keys))
  for (name in own[name_says(own, "group")]) {
    groups <- as_text(unique(observed[[name]]))
    ages <- age_range(groups)
    everyone <- which(ages$low == 0 & ages$high >= 99)
    if (length(everyone) == 1L) {
      if (length(groups) > 1L) {
        decide(
          "observations", "names",
          paste0(
            "The forecasts have no `", name, "`, so they are matched to \"", groups[everyone], "\"."
          ), voice = "message"
        )
      }
      observed <- vec_slice(observed, as_text(observed[[name]]) %in% groups[everyone])
    } else if (length(groups) == 1L && !is.na(groups) &&
      !all(counts_variable(unique(quantity_names(keys, hub)), groups))) {
      decide(
        "observations", "data",
        paste0(
          "The observations are of `", name, "` \"", groups,
          "\" alone, but the forecasts name no such group."
        ),
        voice = "warning",
        hint = paste0("If they are of that group, give them a column `", name, "`.")
      )
    }
  }
  observed
}
