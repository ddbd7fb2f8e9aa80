# Installs what is missing from CRAN, and then this checkout. Sourced from the package's root.

# The packages in these fields of DESCRIPTION that are absent or too old.
missing_packages <- function(fields) {
  entries <- trimws(unlist(strsplit(stats::na.omit(c(read.dcf("DESCRIPTION", fields))), ",")))
  name <- sub("[ (].*", "", entries)
  needed <- ifelse(grepl(">=", entries), sub(".*>= *([^)]*)\\)", "\\1", entries), "0.0")
  is_there <- function(name, needed) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= needed
  }
  unique(name[!mapply(is_there, name, needed)])
}

use_writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
    dir.create(own, showWarnings = FALSE, recursive = TRUE)
    .libPaths(c(own, .libPaths()))
  }
}

# Compilers print thousands of harmless warnings about Eigen's headers, so their `lines` are shown
# only after a failure. Returns `what` failed, and where the whole log is.
report_failure <- function(what, lines) {
  # The session's own folder is removed when R ends.
  log <- tempfile("allocast-install-", dirname(tempdir()), ".log")
  writeLines(lines, log)
  # With two compilers at work, the error can lie far above the log's end.
  errors <- utils::head(grep("error:|ERROR", lines, useBytes = TRUE), 10)
  last <- utils::tail(seq_along(lines), 40)
  message(paste(c(lines[setdiff(errors, last)], "...", lines[last]), collapse = "\n"))
  paste0(what, ". The whole log is in ", log)
}

# Returns the logs of the packages that failed to build.
install_from_cran <- function(packages) {
  if (length(packages) == 0) {
    return(invisible(character()))
  }
  message("Installing from CRAN, with what they need: ", toString(packages), " ...")
  if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  options(timeout = max(600, getOption("timeout")), warn = 1)
  # testthat needs fs, which otherwise asks for a system library.
  Sys.setenv(USE_BUNDLED_LIBUV = Sys.getenv("USE_BUNDLED_LIBUV", "1"))
  outputs <- tempfile()
  suppressMessages(utils::install.packages(
    packages,
    Ncpus = getOption("Ncpus", 2), quiet = TRUE, keep_outputs = outputs
  ))
  logs <- lapply(list.files(outputs, full.names = TRUE), readLines, warn = FALSE)
  is_done <- function(lines) any(grepl("* DONE", lines, fixed = TRUE, useBytes = TRUE))
  invisible(as.character(unlist(Filter(Negate(is_done), logs))))
}

# Installs the packages in these fields of DESCRIPTION, but those `left_out`.
install_fields <- function(fields, left_out = character(), are_needed = TRUE) {
  missing <- function() setdiff(missing_packages(fields), left_out)
  log <- install_from_cran(missing())
  if (length(missing()) > 0) {
    failure <- report_failure(paste("Could not install", toString(missing())), log)
    if (are_needed) stop(failure, call. = FALSE) else message(failure)
  }
}

# Runs R CMD INSTALL, and says when each quarter of the C++ files has been reached.
build_checkout <- function() {
  n_files <- length(list.files("src", "[.]cpp$", recursive = TRUE))
  message("Compiling allocast's ", n_files, " C++ files, which takes a few minutes ...")
  output <- pipe(paste(shQuote(file.path(R.home("bin"), "R")), "CMD INSTALL . 2>&1"), "r")
  lines <- character()
  n_begun <- 0
  while (length(line <- readLines(output, 1, warn = FALSE)) > 0) {
    lines[length(lines) + 1] <- line
    if (grepl(" -c [^ ]+[.]cpp -o ", line, useBytes = TRUE)) {
      n_begun <- n_begun + 1
      if (n_begun %in% ceiling(n_files * 1:4 / 4)) message("  ", n_begun, " of ", n_files)
    }
  }
  if (!identical(close(output), 0L)) {
    stop(report_failure("allocast did not install", lines), call. = FALSE)
  }
  message("Installed allocast in ", .libPaths()[1])
}

install_allocast <- function() {
  use_writable_library()
  install_fields(c("Imports", "LinkingTo"))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  # make does not track headers, so objects are neither reused nor left behind.
  objects <- function() list.files("src", "[.](o|so|dll)$", recursive = TRUE, full.names = TRUE)
  unlink(objects())
  on.exit(unlink(objects()))
  build_checkout()
}
