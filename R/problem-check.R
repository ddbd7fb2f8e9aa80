#' List every fault in forecasts and observations
#'
#' Scoring stops at a problem's first fault. This lists them all, for every output type. It reads
#' the tables as [as_problems()] does, so it agrees with the scores.
#'
#' | `finding` | meaning |
#' | --- | --- |
#' | `unreadable_file` | a file that [read_forecasts()] skipped |
#' | `crossing_quantiles`, `falling_cdf` | values that fall where they must rise |
#' | `repeated_rows`, `conflicting_rows` | a row twice, with the same value or another |
#' | `missing_value`, `bad_level`, `bad_probability`, `pmf_total` | a number that is absent or off |
#' | `missing_quantiles` | fewer levels than most forecasts of the same thing have |
#' | `not_amounts`, `unknown_type` | a forecast that no budget can be planned from |
#' | `missing_targets` | a model lacks places that others forecast |
#' | `aggregate` | a total beside its parts, or a place that may be one |
#' | `target_date` | a target date that differs from other models' for that round and horizon |
#' | `guess` | a guess that scoring would warn of; it has no model or task |
#' | `unmatched_observation`, `conflicting_observations` | no observation, or several |
#' | `shared_observation` | one observation for forecasts of different things |
#' | `negative_observation` | it will count as 0 |
#' | `time_scale` | daily observations of a target that is or may be weekly, or the reverse |
#'
#' @inheritParams as_problems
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
check_forecasts <- function(forecasts, observed = NULL, ..., across = "location", include = NULL,
                            by = NULL, labels = NULL, exposure = NULL, weekly = NULL, hub = NULL) {
  check_no_dots(...)
  options <- allocation_options(mget(setdiff(meaning_options, "output_type")))
  gathered <- gather_decisions(all_findings(forecasts, observed, options))
  # Totals and time steps have findings of their own.
  guesses <- Filter(function(decision) {
    decision$voice == "warning" && !decision$topic %in% c("members", "time")
  }, merge_decisions(gathered$decisions))
  texts <- vapply(guesses, function(x) paste(c(decision_text(x), x$hint), collapse = " "), "")
  vctrs::vec_rbind(gathered$value, new_findings("guess", texts, as_table(list(), length(texts))))
}

all_findings <- function(forecasts, observed, options) {
  if (inherits(forecasts, "allocast_problems")) {
    problems <- reuse_problems(forecasts, NULL, options)
    for (decision in problems$decisions) pass_on(decision)
    if (!is.null(observed)) problems <- with_need(problems, NULL, as_observations(observed))
    options <- with_options(options, fields = problems$settings)
  } else {
    runs <- as_runs(forecasts, options$threads, used_columns(options), "keep", options$hub)
    observed <- with_response(observed, forecasts)
    observations <- if (!is.null(observed)) as_observations(observed, hub = options$hub)
    problems <- settle_problems(runs, observations, options)
  }
  runs <- problems$runs
  findings <- c(
    lapply(unique(runs$keys$output_type), forecast_findings, problems, options),
    list(target_findings(problems), date_findings(problems), aggregate_findings(problems, options)),
    if (!is.null(problems$observations)) observation_findings(problems, options)
  )
  columns <- c(names(problems$keys), problems$across, "output_type")
  check_no_clash(columns, c("finding", "message", "file"))
  empty <- new_findings(character(), character(), vec_slice(pick(runs$keys, columns), integer()))
  findings <- pick(do.call(vctrs::vec_rbind, c(list(empty), findings)), names(empty))
  findings$file <- source_files(findings, files_of(runs$origin))
  vctrs::vec_rbind(file_findings(files_of(runs$origin)), findings, .ptype = findings)
}

new_findings <- function(finding, message, keys) {
  n <- vec_size(keys)
  with_columns(as_table(list(finding = rep_len(finding, n), message = rep_len(message, n))), keys)
}

forecast_findings <- function(type, problems, options) {
  across <- problems$across
  runs <- keep_runs(problems$runs, problems$runs$keys$output_type == type)
  single <- single_problems(runs, c(options$by, across))
  keys <- target_keys(single, seq_along(single$reason))
  names <- member_names(pick(keys, across))
  unusable <- which(!is.na(single$reason))
  tasks <- drop_columns(vec_slice(keys, unusable), c(across, single$labels))
  unusable <- unusable[!duplicated(tasks)]
  live <- live_targets(single)
  found <- core_inspect(core_table(single, live, options), options$threads)
  faulty <- live[found$findings$forecast]
  vctrs::vec_rbind(
    new_findings(
      if (type %in% forecast_types) "not_amounts" else "unknown_type",
      reason_words(single$reason[unusable], single$detail[unusable]),
      drop_columns(vec_slice(keys, unusable), across)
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
  words <- reason_words(problems$reason[gaps], problems$detail[gaps])
  new_findings("missing_targets", words, vec_slice(problems$keys, gaps))
}

date_findings <- function(problems) {
  hub <- problems$runs$hub
  reason <- describe_misdating(problems$keys, usual_dates(problems$keys, hub), hub)
  new_findings("target_date", reason[!is.na(reason)], vec_slice(problems$keys, !is.na(reason)))
}

aggregate_findings <- function(problems, options) {
  keys <- drop_columns(problems$runs$keys, c("output_type", problems$labels))
  about <- function(runs, text) {
    own <- vctrs::vec_unique(vec_slice(keys, runs))
    new_findings("aggregate", paste(member_names(pick(own, problems$across)), text), own)
  }
  member <- problems$targets$member[problems$run_target]
  vctrs::vec_rbind(
    about(
      is.na(member) & is.null(options$include), "overlaps other places, and is left out of plans"
    ),
    about(member %in% problems$suspects, "may be a total: its median is the sum of the others'")
  )
}

observation_findings <- function(problems, options) {
  # Targets are checked even where their problem lacks others.
  keys <- problems$runs$keys
  amounts <- !keys$output_type %in% c("pmf", "cdf") |
    !is.na(numeric_ids(problems$runs$id[problems$runs$start]))
  keys <- vec_slice(keys, amounts & !is.na(problems$run_target))
  keys <- vctrs::vec_unique(drop_columns(keys, "output_type"))
  if (vec_size(keys) == 0L) {
    return(list())
  }
  found <- match_observed(keys, matcher_of(problems, options$weekly))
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
    once("time_scale", found$last_day, "the target is weekly, and gets its last day's observation"),
    once("time_scale", found$one_day, "the observations are daily, and the target may be weekly"),
    once("time_scale", found$mismatch, sub(" for $", "", reason_texts[[found$fault]][1L])),
    once(
      "shared_observation", !is.na(found$value) & length(found$shared$serious) > 0L,
      paste("forecasts that differ in", list_code(found$shared$serious), "match one observation")
    )
  )
}

file_findings <- function(files) {
  if (length(files) > 0L) {
    files <- vec_slice(files, !is.na(files$fault))
    new_findings("unreadable_file", files$fault, pick(files, c("model_id", "file")))
  }
}

# A model's file is the one of the finding's date, or else all that it has.
source_files <- function(findings, files) {
  if (length(files) == 0L) {
    return(rep(NA_character_, vec_size(findings)))
  }
  files <- vec_slice(files, is.na(files$fault))
  column <- first_present(c("forecast_date", round_columns), names(findings))
  date <- if (!is.null(column)) as.character(findings[[column]])
  file <- files$file[match(paste(findings$model_id, date), paste(files$model_id, files$label))]
  all_of_model <- vapply(split(files$file, files$model_id), function(x) list_some(unique(x)), "")
  fill_missing(file, unname(all_of_model[findings$model_id]))
}
