# Numbers as results show them. Messages quote a number in full, with show_number().

# Whole from 100 on. Below that an amount has up to `decimals` decimals, or by default three
# significant digits. Amounts that are `alike` all have the decimals of the largest, so that a
# column can be added up by eye.
show_amount <- function(x, decimals = NULL, alike = FALSE) {
  size <- if (alike) max(abs(x[is.finite(x)]), 0) else abs(x)
  digits <- ifelse(size >= 100, 0, decimals %||% pmin(2 - floor(log10(size)), if (alike) 6 else 15))
  digits <- replace(digits, is.na(digits), 0)
  # Adding 0 takes the sign from a negative zero.
  rounded <- round(x, c(digits, if (length(x) == 0L) 0)) + 0
  if (alike && all(rounded %% 1 == 0, na.rm = TRUE)) digits <- 0
  shown <- sprintf("%.*f", as.integer(digits), rounded)
  if (!alike) shown <- sub("[.]0+$|([.][0-9]*[1-9])0+$", "\\1", shown)
  replace(trimws(prettyNum(shown, big.mark = ",", decimal.mark = ".")), is.na(x), "")
}

show_signed <- function(x, ...) sub("^(?=[0-9,.]*[1-9])", "+", show_amount(x, ...), perl = TRUE)

show_percent <- function(x) ifelse(is.na(x), "", sprintf("%.0f%%", 100 * x))

# No forecast is good enough to promise 0% or 100%.
show_risk <- function(risk) {
  replace(replace(show_percent(risk), which(risk < 0.01), "<1%"), which(risk > 0.99), ">99%")
}

# A ratio to a score of nearly 0 has no digits worth reading.
show_skill <- function(x) {
  shown <- ifelse(x >= 10, show_amount(x), sprintf("%.2f", x))
  ifelse(is.na(x), "", ifelse(x > 1000, "over 1,000", shown))
}

show_range <- function(lower, upper, show = show_skill) {
  ifelse(is.na(lower), "", paste(show(lower), "to", show(upper)))
}

# A ratio as "29% less". Nobody can picture "5,091% more", so from double on it is "52 times more".
show_change <- function(ratio, below = "less", above = "more") {
  times <- ifelse(ratio > 1000, "over 1,000", show_amount(signif(ratio, 2L)))
  size <- ifelse(ratio >= 2, paste(times, "times"), show_percent(abs(ratio - 1)))
  paste(size, ifelse(ratio <= 1, below, above))
}
