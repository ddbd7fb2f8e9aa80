# Each file in cases/ ends in a list of functions, which give TRUE if their case holds.

for (file in setdiff(list.files(test_path("cases")), "helpers.R")) {
  scope <- new.env()
  source(test_path("cases", "helpers.R"), scope)
  cases <- source(test_path("cases", file), scope)$value
  for (name in names(cases)) {
    test_that(name, {
      # Some start a shell, and some take a minute.
      skip_on_cran()
      skip_on_os(c("windows", "mac"))
      expect_identical(scope$attempt(cases[[name]]())$value, TRUE)
    })
  }
}
