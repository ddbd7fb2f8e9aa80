# Shipments, sheets and commands: small inputs with their right answers.

day <- function(weeks) as.Date("2025-01-04") + 7 * weeks

# Quantiles for places a and b, made on `round`, with a median for each of the `dates`.
toy <- function(dates = day(0:2), medians = c(100, 100, 100), round = day(0)) {
  do.call(rbind, Map(function(date, median) {
    values <- median * c(0.8, 1, 1.2)
    quantiles(
      list(a = values, b = values),
      reference_date = round, target_end_date = date, horizon = NULL, levels = c(0.1, 0.5, 0.9)
    )
  }, as.list(dates), medians))
}
ship <- function(...) plan_shipments(toy(), logistics(...), strict = TRUE)
example <- system.file("extdata", "example-hub", package = "allocast")
printed <- function(...) utils::capture.output(invisible(attempt(run_command(c(...)))))
status <- function(...) {
  utils::capture.output(outcome <- attempt(run_command(c(...))))
  outcome$value
}

list(
  "`ship` prints its list without a file" = function() {
    lines <- c("model: sim-calibrated", "logistics:", "  supply: 500")
    settings <- put(lines, tempfile(), "settings.yml")
    any(grepl("California", printed("ship", example, "--settings", settings)))
  },
  # The mean is 0.7 * 20 + 0.3 * 200.
  "a mixture keeps its mean" = function() {
    normal <- distributional::dist_normal
    mixed <- distributional::dist_mixture(normal(20, 2), normal(200, 10), weights = c(0.7, 0.3))
    plan <- plan_allocation(c(mixed, normal(100, 10)), K = 150, tolerance = 0)
    abs(plan$expected_need[1] - 74) < 2
  },
  # The latest round skips 11 January, when the units arrive.
  "what stands in for a skipped horizon is said" = function() {
    f <- rbind(toy(day(-1:1), round = day(-1)), toy(day(c(0, 3)), c(100, 2000)))
    plan <- plan_shipments(f, logistics(5000))
    grepl("stood in", paste(utils::capture.output(plan), collapse = " "))
  },
  "a name with a comma is one index of the draws" = function() {
    m <- cbind("Cook, IL" = 11:30, "Lake, IN" = 51:70)
    units <- function(x) with(plan_allocation(x, K = 90), stats::setNames(allocation, location))
    identical(units(posterior::rvar(m)), units(m)) &&
      identical(units(posterior::as_draws_df(posterior::rvar(m))), units(m))
  },
  "the next state is not planned for the period before it" = function() {
    later <- next_logistics(plan_shipments(toy(), logistics(5000)), need = 0)
    warns(plan_shipments(toy(), later), "2025-01-11") &&
      gives(plan_shipments(toy(), later, date = day(1))$places$stock, c(0, 0))
  },
  "a damaged date in a plain file is no date" = function() {
    rows <- quantiles(target_end_date = "2025-01-1+")[-1]
    lines <- c(paste(names(rows), collapse = ","), do.call(paste, c(rows, sep = ",")))
    refuses(read_forecasts(put(lines, tempfile(), "2025-01-04-team-model.csv")))
  },
  "a misspelt total is named" = function() {
    root <- tempfile()
    rows <- quantiles(list(n = 1:3 * 5, s = 1:3 * 10, Land = 1:3 * 22), reference_date = NULL)
    put(rows[-1], root, "r", "a", "2025-01-04.csv")
    hub <- open_hub(root, forecasts = "r/{model_id}/{reference_date}.csv", totals = "Lnad")
    refuses(plan_allocation(hub, K = 60, strict = TRUE)) && warns(plan_allocation(hub, 60), "Lnad")
  },
  # Before the period's own counts, c is the sum of a and b by chance.
  "later counts do not choose the places" = function() {
    counts <- cbind(
      a = c(1, 0, 1, 1, 2, 2), b = c(1, 1, 1, 3, 2, 3), c = c(1, 1, 2, 4, 4, 5),
      d = c(0, 0, 1, 1, 1, 1)
    )
    observed <- data.frame(
      location = rep(colnames(counts), each = 6), target_end_date = day(-4:1),
      observation = c(counts)
    )
    f <- quantiles(list(a = 1:3, b = 2:4, c = 2:4, d = 0:2))
    places <- function(f, o) plan_shipments(f, logistics(10), o, date = day(0))$places$location
    known <- observed[observed$target_end_date < day(0), ]
    identical(places(f, observed), places(f, known)) &&
      identical(places(NULL, observed), places(NULL, known))
  },
  "a stray target date is refused" = function() {
    warns(plan_shipments(toy(day(c(0, 1, 52177))), logistics(9), seen(c(a = 1), day(-1))), "302")
  },
  "a result that cannot be written is no fault of the data" = function() {
    rscript <- file.path(R.home("bin"), "Rscript")
    words <- c(
      rscript, system.file("exec", "allocast", package = "allocast"), "plan", example,
      "--budget", "3000", "--file", tempfile(fileext = ".csv")
    )
    command <- paste("trap '' XFSZ; ulimit -f 1;", paste(shQuote(words), collapse = " "))
    said <- suppressWarnings(system2("bash", c("-c", shQuote(command)), TRUE, TRUE))
    any(grepl("Cannot write", said)) && identical(attr(said, "status"), 2L)
  },
  "a budget is no percentage, and has no doubtful point" = function() {
    identical(status("plan", example, "--budget", "50%"), 2L) &&
      identical(status("plan", example, "--budget", "3.000"), 2L)
  },
  "a cancelled order is not on the road" = function() {
    road <- data.frame(place = "b", date = day(1), units = 9, status = c("shipped", "cancelled"))
    warns(ship(60, arriving = road), "`status`") && !refuses(ship(60, arriving = road[1, ]))
  },
  "two products in one supply sheet are not added up" = function() {
    sheet <- data.frame(date = day(0), product = c("sachets", "gloves"), units = c(60, 5000))
    warns(ship(sheet), "product")
  },
  "stock that has expired is not counted unsaid" = function() {
    warns(ship(60, data.frame(place = "b", stock = 200, expiry_date = "2024-06-30")), "expiry")
  },
  "a supply named by its date is not there at the start" = function() {
    gives(nrow(ship(c("2025-01-25" = 60))$shipments), 0L)
  },
  "one place's lead time is not everyone's" = function() {
    warns(ship(600, lead_time = c(b = 3)), "`lead_time` has no value for \"a\"")
  }
)
