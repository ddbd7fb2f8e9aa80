# WIS on the Omicron table, against scoringutils with that metric alone.
source("bench/common.R")
study <- read_study()

if (has_peer("scoringutils")) {
  rows <- study$forecasts
  key <- function(table) paste(table$location, table$target_end_date)
  table <- scoringutils::as_forecast_quantile(data.frame(
    rows[c("model", "location", "target_end_date")],
    quantile_level = rows$quantile, predicted = rows$value,
    observed = study$observed$value[match(key(rows), key(study$observed))]
  ))
  times <- median_seconds(
    ours = function() score_wis(study$forecasts, study$observed, threads = 1),
    theirs = function() scoringutils::score(table, metrics = list(wis = scoringutils::wis)),
    times = 7
  )
  report("WIS: times as fast as scoringutils", times[["theirs"]] / times[["ours"]], "at least 10")
}
