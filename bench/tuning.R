# What halving and doubling each hand-set number in src/outlook/tuning.h does, as the percentage by
# which each figure changes. Lower figures are better. The argument matches the numbers' names, or
# the heading of their part of the header:
#   Rscript bench/tuning.R counts        or Past, policy, Correcting, or a name such as wander
# With ALLOCAST_HUB, a clone of FluSight, it also plays 2023/24 with its earlier counts.
source("bench/policy-cases.R")
source("bench/edge-cases.R")

tuning <- read_tuning()
pattern <- c(commandArgs(TRUE), "counts")[1L]
is_named <- names(tuning) %in% strsplit(pattern, ",")[[1L]]
chosen <- which(if (any(is_named)) is_named else grepl(pattern, attr(tuning, "part")))
hub <- Sys.getenv("ALLOCAST_HUB")

delayedAssign("flusight", flusight_case())
delayedAssign("earlier", season_case(hub, "2023-10-14", "2024-04-27", "wk inc flu hosp"))
delayedAssign("zambia", zambia_roads_case())
delayedAssign("ivoire_outlook", ivoire_outlook_case())
delayedAssign("ivoire", ivoire_case())
delayedAssign("shop", shop_case())
delayedAssign("known_need", zipkin_case(30L, 90L))
delayedAssign("new_clinics", new_clinics_case())
delayedAssign("shut_road", shut_road_case())
delayedAssign("equipment", equipment_case(flusight))

# WIS, for an epidemic, for clinics with years or two months of counts, and for seasonal ones.
of_counts <- function(numbers) {
  loss <- function(case, step) loss_ahead(attr(case, "input"), numbers, step)
  c(
    flu = loss(flusight, 1L), ivoire = ivoire_outlook(numbers)[["wis"]],
    short = ivoire_outlook(numbers, 2L)[["wis"]], zambia = loss(zambia, 3L),
    new_clinics(numbers)
  )
}

# Avoidable need, by the way of being supplied.
of_seasons <- function(numbers) {
  avoidable <- flusight(numbers)[1L, ]
  if (nzchar(hub)) avoidable <- avoidable + earlier(numbers)[1L, ]
  c(tapply(avoidable, sub("[0-9]$", "", names(avoidable)), sum))
}

of_policy <- function(numbers) {
  c(
    of_seasons(numbers),
    ivoire = ivoire(numbers), zambia = zambia(numbers), vn2 = shop(numbers),
    zipkin = mean(100 + known_need(numbers, "counts", c(2L, 3L, 8L))),
    shut_road(numbers), equipment(numbers)
  )
}

parts <- attr(tuning, "part")
for (own in split(chosen, parts[chosen])) {
  part <- parts[own[1L]]
  figures <- if (grepl("policy", part)) of_policy else of_seasons
  if (grepl("from counts", part)) figures <- of_counts
  base <- figures(tuning)
  changes <- t(vapply(own, function(i) {
    change <- function(factor) 100 * (figures(replace(tuning, i, factor * tuning[i])) / base - 1)
    sprintf("%+.1f %+.1f", change(0.5), change(2))
  }, character(length(base))))
  dimnames(changes) <- list(names(tuning)[own], names(base))
  cat(sub("^ *// ", "\n", part), "Halved, then doubled:\n")
  print(changes, quote = FALSE, right = TRUE, width = 140L)
}
