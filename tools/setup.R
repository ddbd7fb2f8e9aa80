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

install_from_cran <- function(packages) {
  if (length(packages) > 0) {
    if ("@CRAN@" %in% getOption("repos")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
    options(timeout = max(600, getOption("timeout")))
    # testthat needs fs, which otherwise asks for a system library.
    Sys.setenv(USE_BUNDLED_LIBUV = Sys.getenv("USE_BUNDLED_LIBUV", "1"))
    utils::install.packages(packages, Ncpus = getOption("Ncpus", 2))
  }
}

install_allocast <- function() {
  use_writable_library()
  required <- c("Imports", "LinkingTo")
  install_from_cran(missing_packages(required))
  still_missing <- missing_packages(required)
  if (length(still_missing) > 0) {
    stop("Could not install ", toString(still_missing), "; see the messages above.", call. = FALSE)
  }
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = "-j2")
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  # make does not track headers, so objects are neither reused nor left behind.
  objects <- function() list.files("src", "[.](o|so|dll)$", recursive = TRUE, full.names = TRUE)
  unlink(objects())
  on.exit(unlink(objects()))
  if (system2(file.path(R.home("bin"), "R"), c("CMD", "INSTALL", ".")) != 0) {
    stop("allocast did not install; see the messages above.", call. = FALSE)
  }
}
