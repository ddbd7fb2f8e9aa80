page_of <- function(...) {
  file <- suppressMessages(report_hub(..., file = withr::local_tempfile()))
  paste(readLines(file, encoding = "UTF-8"), collapse = "\n")
}

# A copy of the example hub that declares its rounds, and its target in these `units`.
declared_example_hub <- function(units = "count", scope = parent.frame()) {
  hub <- copy_example_hub(scope)
  rounds <- list(required = NA, optional = format(unique(example_forecasts$reference_date)))
  group <- list(
    task_ids = list(
      reference_date = rounds, target = list(), horizon = list(), location = list(),
      target_end_date = list()
    ),
    target_metadata = list(list(
      target_id = "wk inc hosp", target_name = "admissions", target_units = units,
      target_keys = list(target = "wk inc hosp")
    ))
  )
  round <- list(
    round_id_from_variable = TRUE, round_id = "reference_date", model_tasks = list(group)
  )
  write_in(
    hub, "hub-config/tasks.json", jsonlite::toJSON(list(rounds = list(round)), auto_unbox = TRUE)
  )
  hub
}

# The first table after `label`, as text.
table_after <- function(page, label) {
  between <- function(text, tag) {
    pattern <- paste0("(?s)<", tag, "( [^>]*)?>.*?</", tag, ">")
    regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1]]
  }
  start <- regexpr(label, page, fixed = TRUE)
  stopifnot(start > 0)
  rows <- between(between(substring(page, start, nchar(page)), "table")[1], "tr")
  cells <- do.call(rbind, lapply(rows, function(row) gsub("<[^>]*>", "", between(row, "t[hd]"))))
  stats::setNames(as.data.frame(cells[-1, , drop = FALSE]), cells[1, ])
}

# Skill by its definition, from a table with `model_id` and `score`.
pairwise_skill <- function(rows, tasks, reference) {
  rows <- rows[!is.na(rows$score), ]
  models <- unique(rows$model_id)
  ratio <- function(a, b) {
    both <- merge(rows[rows$model_id == a, ], rows[rows$model_id == b, ], by = tasks)
    mean(both$score.x) / mean(both$score.y)
  }
  means <- vapply(models, function(a) exp(mean(log(vapply(models, ratio, 1, a = a)))), 1)
  means / means[[reference]]
}

# What the JavaScript function body `probe` returns in `page`, shown `width` pixels wide. The page
# lies in a frame, since Chromium's window cannot be as narrow as a phone.
in_chromium <- function(page, probe, width = 1000) {
  folder <- withr::local_tempdir()
  write_in(folder, "page.html", c(
    page, "<script>", probe_tools,
    "addEventListener('load', () => setTimeout(() => parent.postMessage((() => {",
    probe, "})(), '*'), 100))</script>"
  ))
  frame <- write_in(folder, "frame.html", c(
    "<pre></pre><script>onmessage = event => document.querySelector('pre').textContent =",
    "encodeURIComponent(JSON.stringify(event.data))</script>",
    paste0("<iframe src='page.html' width=", width, " height=800></iframe>")
  ))
  shown <- run_chromium(frame, "--virtual-time-budget=10000", "--dump-dom")
  answer <- sub(".*<pre>(.*)</pre>.*", "\\1", paste(shown, collapse = ""))
  jsonlite::fromJSON(`Encoding<-`(utils::URLdecode(answer), "UTF-8"))
}

# For probes: the text that a reader sees, that on the first screen, and a table's rows.
probe_tools <- "
  const seenText = selector => document.querySelector(selector).innerText;
  const firstScreen = () => Array.from(document.querySelectorAll('p'))
    .filter(p => p.offsetHeight > 0 && p.getBoundingClientRect().bottom <= innerHeight)
    .map(p => p.innerText).join(' ');
  const tableIn = selector => {
    const [head, ...rows] = document.querySelector(selector + ' table').rows;
    return rows.map(row => Object.fromEntries(
      Array.from(row.cells, (cell, i) => [head.cells[i].textContent, cell.textContent])
    ));
  };
"

run_chromium <- function(file, ...) {
  testthat::skip_on_cran()
  testthat::skip_if(!nzchar(Sys.which("chromium")), "Chromium is not installed")
  system2("chromium", stdout = TRUE, stderr = FALSE, timeout = 120, shQuote(c(
    if (Sys.info()[["effective_user"]] == "root") "--no-sandbox", "--headless", "--disable-gpu",
    "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
    paste0("--user-data-dir=", file.path(dirname(file), "profile")), ...,
    paste0("file://", normalizePath(file))
  )))
}

# The text of each sheet, when Chromium prints `page`.
printed_sheets <- function(page) {
  testthat::skip_if(!nzchar(Sys.which("pdftotext")), "pdftotext is not installed")
  file <- write_in(withr::local_tempdir(), "page.html", page)
  pdf <- paste0(file, ".pdf")
  run_chromium(file, "--no-pdf-header-footer", paste0("--print-to-pdf=", pdf))
  text <- system2("pdftotext", c("-layout", shQuote(pdf), "-"), stdout = TRUE)
  strsplit(paste(text, collapse = "\n"), "\f", fixed = TRUE)[[1]]
}

# The first table that `page` offers to download with `name` in its file's name, as text.
downloaded <- function(page, name = "") {
  pattern <- paste0("base64,\\K[^\"]*(?=\" download=\"[^\"]*", name, ")")
  data <- regmatches(page, regexpr(pattern, page, perl = TRUE))
  utils::read.csv(
    text = rawToChar(jsonlite::base64_dec(data)), check.names = FALSE, colClasses = "character"
  )
}

# One place is far less certain than the rest, so that its share changes with the budget.
with_uncertain_place <- function(season, place) {
  rows <- season$forecasts
  factor <- ifelse(rows$location == place, exp(stats::qnorm(rows$output_type_id) / 2), 1)
  replace(season, "forecasts", list(transform(rows, value = rows$value * factor)))
}

# `expected_need`, `need_low`, `need_high`, `expected_unmet` and `risk` with `units` at `places`, a
# table of keys, on `dates`, as the outlook's latest round has them. NA where it has none.
outlook_risks <- function(outlook, places, dates, units) {
  basis <- attr(outlook, "about")$basis
  need <- outlook$need
  cells <- function(keys, dates) {
    tibble(place = member_names(pick(keys, names(basis$places))), date = as.double(dates))
  }
  own <- which(round_days(need, basis$hub) == max(basis$rounds))
  at <- own[vctrs::vec_match(
    cells(places, dates), vec_slice(cells(need, need[[date_column(names(need), basis$hub)]]), own)
  )]
  units <- rep_len(units, length(at))
  known <- which(!is.na(at + units))
  found <- core_explain_need(quantiles_of_outlook(outlook)[, at[known], drop = FALSE], units[known])
  as_table(lapply(found, `[`, match(seq_along(at), known)))
}
