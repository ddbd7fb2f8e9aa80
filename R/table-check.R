#' List every fault in forecasts and observations
#'
#' Scoring stops at a problem's first fault. This lists them all, for every output type.
#'
#' | `finding` | meaning |
#' | --- | --- |
#' | `unreadable_file` | a file that [read_forecasts()] skipped |
#' | `crossing_quantiles`, `falling_cdf` | values that fall where they must rise |
#' | `repeated_rows`, `conflicting_rows` | a row twice, with the same value or another |
#' | `missing_value`, `bad_level`, `bad_probability`, `pmf_total` | a number that is absent or off |
#' | `missing_quantiles` | fewer levels than most forecasts of the same thing have |
#' | `not_amounts`, `unknown_type` | a forecast that no budget can be planned from |
#' | `missing_targets` | a model lacks targets that others forecast |
#' | `aggregate` | a total beside its parts, by name or because its median is their sum |
#' | `unmatched_observation`, `conflicting_observations` | no observation, or several |
#' | `shared_observation` | one observation for forecasts of different things |
#' | `negative_observation` | it will count as 0 |
#' | `time_scale` | daily observations of a target that is or may be weekly, or the reverse |
#'
#' @inheritParams score_allocation
#' @param observed Observations as for [score_allocation()], or `NULL` to check forecasts alone.
#' @return A tibble with a row per finding, and none if all is well: `finding`, `message`,
#'   `model_id`, the task and `across` columns, `output_type`, and the `file` that the forecast was
#'   read from, if known.
#' @examples
#' check_forecasts(example_forecasts, example_observed)
#'
#' damaged <- example_forecasts[-1, ]
#' damaged$value[30] <- 0
#' check_forecasts(damaged, example_observed)[c("finding", "model_id", "message")]
#' @export
check_forecasts <- function(forecasts, observed = NULL, ..., across = "location", include = NULL) {
  check_no_dots(...)
  options <- allocation_options(list(across = across, include = include))
  if (is.character(forecasts)) {
    forecasts <- suppressWarnings(read_forecasts(forecasts, bad_files = "skip"))
  }
  runs <- as_forecast_runs(forecasts, options$threads, across)
  problems <- arrange_problems(runs, across, include)
  findings <- c(
    lapply(unique(runs$keys$output_type), forecast_findings, runs, options),
    list(target_findings(problems), aggregate_findings(problems, options)),
    if (!is.null(observed)) observation_findings(problems, as_observed_table(observed))
  )
  columns <- c(names(problems$keys), problems$across, "output_type")
  empty <- new_findings(character(), character(), vec_slice(pick(runs$keys, columns), integer()))
  findings <- pick(do.call(vctrs::vec_rbind, c(list(empty), findings)), names(empty))
  findings$file <- source_files(findings, runs$files)
  vctrs::vec_rbind(file_findings(runs$files), findings, .ptype = findings)
}

new_findings <- function(finding, message, keys) {
  n <- vec_size(keys)
  with_columns(as_table(list(finding = rep_len(finding, n), message = rep_len(message, n))), keys)
}

forecast_findings <- function(type, runs, options) {
  single <- arrange_problems(keep_runs(runs, runs$keys$output_type == type), character())
  keys <- target_keys(single, seq_along(single$reason))
  names <- member_names(pick(keys, resolve_across(options$across, keys)))
  unusable <- which(!is.na(single$reason))
  unusable <- unusable[!duplicated(
    drop_columns(vec_slice(keys, unusable), c(options$across, single$labels))
  )]
  rows <- live_targets(single)
  found <- call_core(cpp_inspect(core_table(single, rows, options), options$threads))
  faulty <- rows[found$findings$forecast]
  vctrs::vec_rbind(
    new_findings(
      if (type %in% forecast_types) "not_amounts" else "unknown_type", single$reason[unusable],
      drop_columns(vec_slice(keys, unusable), options$across)
    ),
    new_findings(
      names(core_faults)[found$findings$fault],
      describe_faults(found$findings, names[faulty], rep(type, length(faulty))),
      vec_slice(keys, faulty)
    ),
    if (type == "quantile") level_findings(keys, names, found$n_entries)
  )
}

level_findings <- function(keys, names, n_levels) {
  quantity <- group_rows(pick(keys, as.character(first_present(quantity_columns, names(keys)))))$id
  usual <- stats::ave(n_levels, quantity, FUN = function(counts) {
    frequency <- tabulate(counts + 1L)
    max(which(frequency == max(frequency))) - 1L
  })
  short <- which(n_levels < usual)
  new_findings(
    "missing_quantiles",
    paste0(names[short], " has ", n_levels[short], " of the usual ", usual[short], " levels"),
    vec_slice(keys, short)
  )
}

target_findings <- function(problems) {
  gaps <- which(is.na(problems$type))
  new_findings("missing_targets", problems$reason[gaps], vec_slice(problems$keys, gaps))
}

aggregate_findings <- function(problems, options) {
  keys <- drop_columns(problems$runs$keys, c("output_type", problems$labels))
  keys <- vctrs::vec_unique(
    vec_slice(keys, member_names(pick(keys, problems$across)) %in% problems$left_out)
  )
  named <- new_findings("aggregate", paste(
    member_names(pick(keys, problems$across)), "overlaps other targets, and is left out of plans"
  ), keys)

  # One large target often matches the rest by chance, so a total must do so in most problems.
  rows <- live_targets(problems)
  median <- call_core(cpp_inspect(core_table(problems, rows, options), options$threads))$median
  problem <- problems$targets$problem[rows]
  member <- problems$targets$member[rows]
  rest <- sum_by(median, problem, length(problems$reason))[problem] - median
  totals <- problems$size[problem] > 2L & median > 0 & abs(median - rest) <= 0.05 * rest
  totals <- totals %in% TRUE
  rows <- rows[totals & stats::ave(totals, member) > 0.5]
  vctrs::vec_rbind(named, new_findings("aggregate", paste(
    target_names(problems, rows), "may be a total: its median is the sum of the others'"
  ), target_keys(problems, rows)))
}

observation_findings <- function(problems, observed) {
  # Targets are checked even where their problem lacks others.
  keys <- problems$runs$keys
  amounts <- !keys$output_type %in% c("pmf", "cdf") |
    !is.na(numeric_ids(problems$runs$id[problems$runs$start]))
  members <- member_names(vec_slice(problems$members, unique(problems$targets$member)))
  keys <- vec_slice(keys, amounts & member_names(pick(keys, problems$across)) %in% members)
  keys <- vctrs::vec_unique(drop_columns(keys, "output_type"))
  if (vec_size(keys) == 0L) {
    return(list())
  }
  found <- match_observed(keys, observed, problems$across, problems$labels)
  names <- member_names(pick(keys, problems$across))
  about <- function(finding, where, message) {
    new_findings(
      finding, rep_len(message, length(where))[which(where)], vec_slice(keys, which(where))
    )
  }
  once <- function(finding, where, message) {
    new_findings(
      finding, message, vctrs::vec_unique(vec_slice(pick(keys, names(problems$keys)), where))
    )
  }
  list(
    about(
      "unmatched_observation", is.na(found$value) & !found$mismatch,
      paste("no observation for", names)
    ),
    about("conflicting_observations", !is.na(found$conflict), found$conflict),
    about("negative_observation", found$value < 0, paste(names, "is observed as", found$value)),
    once("time_scale", found$summed, "the target is weekly, so its daily observations are summed"),
    once("time_scale", found$one_day, "the observations are daily, and the target may be weekly"),
    once("time_scale", found$mismatch, "the target is daily but the observations are weekly"),
    once(
      "shared_observation", !is.na(found$value) & length(found$shared$serious) > 0L,
      paste("forecasts that differ in", list_code(found$shared$serious), "match one observation")
    )
  )
}

file_findings <- function(files) {
  if (!is.null(files)) {
    files <- vec_slice(files, !is.na(files$fault))
    new_findings("unreadable_file", files$fault, pick(files, c("model_id", "file")))
  }
}

# A model's file is the one of the finding's date, or else all that it has.
source_files <- function(findings, files) {
  if (is.null(files)) {
    return(rep(NA_character_, vec_size(findings)))
  }
  files <- vec_slice(files, is.na(files$fault))
  column <- first_present(c("forecast_date", round_columns), names(findings))
  date <- if (!is.null(column)) as.character(findings[[column]])
  file <- files$file[match(paste(findings$model_id, date), paste(files$model_id, files$label))]
  all_of_model <- vapply(split(files$file, files$model_id), function(x) list_some(unique(x)), "")
  fill_missing(file, unname(all_of_model[findings$model_id]))
}
