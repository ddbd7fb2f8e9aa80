#' Publish a hub's page every week
#'
#' @description
#' Writes `.github/workflows/allocast.yaml` into a hub. On its schedule, or at the press of a
#' button, GitHub then runs the command `allocast report` and publishes the page with GitHub Pages.
#' Finished rounds are kept between runs, so only new or changed ones are computed. If a run fails,
#' the last page stays up.
#'
#' GitHub turns a public repository's schedule off after 60 days without activity, as between a
#' hub's seasons. Turn it on again under Actions, with "Enable workflow".
#'
#' Commit the files. Then, in the repository's Settings, under Pages, set the source to "GitHub
#' Actions". A repository has one such site, so the page replaces any that it publishes now.
#'
#' @param hub The root of the hub's repository.
#' @param ... Must be empty: options are given by name.
#' @param schedule When to run, as five fields of cron, in UTC. By default on Mondays and Thursdays:
#'   GitHub drops stored rounds that go unused for a week.
#' @param settings The file of settings, from the hub's root; see [run_command()]. If there is
#'   none, one is written, with `strict: true`.
#' @param package Where GitHub installs allocast from, as the package pak takes it, such as
#'   `"owner/allocast@v1.0"` for a repository, or `"local::allocast"` for a folder of the hub. By
#'   default the repository on GitHub that your own copy came from, or else CRAN.
#' @param overwrite Whether to replace a workflow that differs. Settings are never replaced.
#' @return The path of the workflow, invisibly.
#' @seealso `vignette("weekly")`
#' @examples
#' hub <- tempfile()
#' dir.create(hub)
#' workflow <- write_workflow(hub, package = "owner/allocast")
#' writeLines(head(readLines(workflow), 8))
#' unlink(hub, recursive = TRUE)
#' @export
write_workflow <- function(hub, ..., schedule = "17 18 * * 1,4", settings = "allocast.yaml",
                           package = NULL, overwrite = FALSE) {
  check_no_dots(...)
  if (!dir.exists(check_string(hub, "hub"))) stop_argument("hub", "a folder that exists", hub)
  check_flag(overwrite, "overwrite")
  source <- package %||% own_source(utils::packageDescription("allocast"))
  # GitHub would evaluate some text, so each value may hold only what its kind needs.
  values <- list(
    schedule = check_form(
      schedule, "schedule", "^[0-9*/,-]+( [0-9*/,-]+){2}( [0-9A-Za-z*/,-]+){2}$",
      "five fields of cron, such as \"0 18 * * 4\""
    ),
    settings = check_form(
      settings, "settings", "^(?!.*[.][.]/)([\\w.][\\w .-]*/)*\\w[\\w .-]*$",
      "a plain path within the hub, such as \"allocast.yaml\""
    ),
    package = check_form(
      source, "package", "^\\w[\\w.:/@#=+~*?&%-]*$", "a source, such as \"owner/allocast\""
    )
  )
  workflow <- filled_in("workflow.yaml", values)
  file <- file.path(hub, ".github", "workflows", "allocast.yaml")
  prepare_file(file)
  if (!overwrite && file.exists(file) && !identical(readLines(file, warn = FALSE), workflow)) {
    stop_allocast(
      "file", paste0("\"", file, "\" is already there, and differs."),
      "`overwrite = TRUE` replaces it."
    )
  }
  written <- c(start_settings(hub, settings), write_text(workflow, file))
  inform_allocast(
    "Wrote ", list_text(written), ". GitHub will install allocast from \"", source, "\"",
    if (is.null(package)) "; if it is not there, give `package`", ". ",
    "In the repository's Settings, under Pages, set the source to \"GitHub Actions\"."
  )
  invisible(file)
}

check_form <- function(value, name, pattern, must) {
  if (!grepl(pattern, check_string(value, name), perl = TRUE) || grepl("\n", value, fixed = TRUE)) {
    stop_argument(name, must, value)
  }
  value
}

# remotes and pak record in a package's description where they got it.
own_source <- function(description) {
  if (!identical(description$RemoteType, "github")) {
    return("cran::allocast")
  }
  paste0(description$RemoteUsername, "/", description$RemoteRepo, "@", description$RemoteSha)
}

filled_in <- function(template, values) {
  lines <- report_asset(template)
  for (name in names(values)) {
    lines <- sub(paste0("<", name, ">"), values[[name]], lines, fixed = TRUE)
  }
  lines
}

# The path of the file if it had to be written, or else NULL.
start_settings <- function(hub, settings) {
  file <- file.path(hub, settings)
  if (!file.exists(file)) {
    folders <- utils::head(strsplit(settings, "/", fixed = TRUE)[[1L]], -1L)
    up <- rep("..", sum(folders != "."))
    root <- if (length(up) == 0L) "." else paste(up, collapse = "/")
    prepare_file(file)
    write_text(filled_in("settings.yaml", list(hub = root)), file)
  }
}
