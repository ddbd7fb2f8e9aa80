# Every entry point against every way of saying the same thing. helper-entry-points.R lists them.

input_values <- list(
  stock = c(9, 0, 6), lower = c(0, 0, 33), upper = c(4, 80, 80), pack = c(7, 2, 3),
  exposure = c(0.8, 2, 0.7), shares = c(1, 6, 2), holding_cost = c(0.5, 0, 0.1),
  lead_time = c(0, 1, 0)
)

# Each input in each form. A form holds for all inputs at once, which keeps the calls few.
input_forms <- list(
  codes = function(x, name) stats::setNames(x, towns$location),
  names = function(x, name) rev(stats::setNames(x, toupper(towns$location_name))),
  `a table by code` = function(x, name) {
    stats::setNames(data.frame(c(6, 36, 48), x), c("location", name))
  },
  `a table by name` = function(x, name) {
    stats::setNames(data.frame(format(x), towns$location_name)[3:1, ], c(toupper(name), "Place"))
  },
  `a column` = function(x, name) paste0("own_", name)
)

in_form <- function(form, inputs) {
  inputs <- intersect(inputs, names(input_values))
  Map(input_forms[[form]], input_values[inputs], inputs)
}

own_columns <- stats::setNames(input_values, paste0("own_", names(input_values)))
plain <- town_season()

for (name in names(entry_points)) {
  entry <- entry_points[[name]]
  run <- function(season, given) suppressMessages(entry$run(season, given))

  test_that(paste0(name, "() takes each input by place in every form, wherever places are named"), {
    given <- in_form("codes", entry$inputs)
    expected <- run(plain, given)
    # Otherwise an input could be ignored in every form.
    without <- run(plain, list())
    for (input in names(given)) {
      expect_false(identical(run(plain, given[input]), without), label = input)
    }
    ways <- data.frame(
      where = c("forecasts", "observed", "hub")[c(1, 2, 3, 1, 2, 3, 1, 2)],
      form = names(input_forms)[c(5, 5, 5, 2, 4, 2, 3, 2)]
    )
    for (i in seq_len(nrow(ways))) {
      given <- in_form(ways$form[i], entry$inputs)
      columns <- own_columns[unlist(Filter(is.character, given))]
      season <- with_town_columns(plain, columns, ways$where[i])
      expect_equal(run(season, given), expected, label = paste(ways[i, ], collapse = ": "))
    }
  })

  test_that(paste0(name, "() takes `include` by code or by name"), {
    expected <- run(plain, list(include = c("06", "48")))
    for (where in c("forecasts", "observed", "hub")) {
      season <- with_town_columns(plain, NULL, where)
      expect_equal(run(season, list(include = c("oak", "Ash"))), expected, label = where)
    }
  })
}
