# Every entry point against every way of saying the same thing. helper-entry-points.R lists them.

input_values <- list(
  stock = c(9, 0, 6, 0), lower = c(0, 0, 50, 0), upper = c(4, 80, 80, 80), pack = c(7, 2, 3, 1),
  exposure = c(0.8, 2, 0.7, 1), shares = c(1, 6, 2, 1), holding_cost = c(0.5, 0, 0.1, 0),
  lead_time = c(0, 1, 0, 1), threshold = c(55, 25, 20, 10), loss = c(1, 3, 2, 1)
)

input_forms <- list(
  codes = function(x, name) stats::setNames(x, towns$location),
  names = function(x, name) rev(stats::setNames(x, toupper(towns$location_name))),
  `a table by code` = function(x, name) {
    stats::setNames(data.frame(as.numeric(towns$location), x), c("location", name))
  },
  `a table by name` = function(x, name) {
    stats::setNames(data.frame(format(x), towns$location_name)[4:1, ], c(toupper(name), "Place"))
  },
  `a column` = function(x, name) paste0("own_", name)
)

# A form holds for all inputs at once, which keeps the calls few. The last town is left out.
in_form <- function(form, inputs) {
  include <- switch(form,
    codes = towns$location[1:3],
    `a table by code` = data.frame(location = c(6, 36, 48)),
    `a table by name` = data.frame(Place = towns$location_name[1:3]),
    tolower(towns$location_name[3:1])
  )
  c(Map(input_forms[[form]], input_values[inputs], inputs), list(include = include))
}

plain <- town_season(n_towns = 4L)
own_columns <- stats::setNames(input_values, paste0("own_", names(input_values)))
described <- lapply(
  rlang::set_names(c("forecasts", "observed", "hub")), with_town_columns,
  season = plain, columns = own_columns, scope = environment()
)
ways <- data.frame(
  where = c("forecasts", "observed", "hub", "forecasts", "observed", "hub", "observed"),
  form = names(input_forms)[c(5, 5, 5, 2, 4, 2, 3)]
)

calendars <- lapply(n_towns = 4L, FUN = town_season, list(
  `week codes` = function(i) sprintf("2025-W%02d", i),
  months = function(i) as.Date(sprintf("2025-%02d-01", i)),
  `month codes` = function(i) sprintf("2025-%02d", i)
))

entries <- entry_points()
for (name in names(entries)) {
  entry <- entries[[name]]
  run <- function(season, given) suppressMessages(entry$run(season, given))
  by_code <- in_form("codes", entry$inputs)

  test_that(paste(name, "takes each input by place in every form, wherever places are named"), {
    expected <- run(plain, by_code)
    for (i in which(ways$where %in% entry$reads)) {
      given <- in_form(ways$form[i], entry$inputs)
      label <- paste(ways[i, ], collapse = ": ")
      expect_equal(run(described[[ways$where[i]]], given), expected, label = label)
    }
    # Otherwise an input could be ignored in every form.
    without <- run(plain, list())
    for (input in names(by_code)) {
      expect_false(identical(run(plain, by_code[input]), without), label = input)
    }
  })

  test_that(paste(name, "names a doubtful column, and `strict` stops there"), {
    given <- lapply(in_form("a table by code", entry$inputs), cbind, status = "cancelled")
    warned <- paste(capture_warnings(run(plain, given)), collapse = " ")
    for (input in names(given)) {
      expect_match(warned, paste0("`", input, "` counts as it is, whatever its `status`"))
      expect_refused(run(plain, c(given[input], strict = TRUE)), "`status`", "strict")
    }
  })

  test_that(paste(name, "gives the same numbers for weeks, months and period codes"), {
    found <- lapply(c(list(weeks = plain), calendars), run, by_code)
    expect_equal(found$`week codes`, found$weeks)
    expect_equal(found$`month codes`, found$months)
    if (!entry$learns) expect_equal(found$months, found$weeks)
  })
}
