#' The data of the Omicron case study
#'
#' @description
#' The forecasts and observations of Gerding, Reich, Rogers and Ray's case study: 17 models' 14-day
#' forecasts of daily COVID-19 hospital admissions in the 50 US states and DC, for 15 Mondays from
#' 2021-11-22 to 2022-02-28. Credit goes to the teams of the US COVID-19 Forecast Hub (Cramer et al.
#' 2022) and to HealthData.gov.
#'
#' The authors' repository states no licence, so this package does not carry the data. It downloads
#' two files, 2 MB in all, from a fixed commit of `aaronger/utility-eval-papers` on GitHub, and
#' keeps them in `tools::R_user_dir("allocast", "cache")`. Each file's SHA-256 checksum is verified
#' before it is read.
#'
#' @param source A folder, or the address of a mirror, that holds the files `forecast_data` and
#'   `truth_data`. By default, the environment variable `ALLOCAST_OMICRON` if it is set, and
#'   otherwise the authors' repository.
#' @return A list of tibbles: `forecasts`, `observed`, and `locations` with each state's name and
#'   population.
#' @seealso `vignette("omicron")`
#' @examples
#' # This runs only where the variable names a copy, so that it needs no network.
#' if (dir.exists(Sys.getenv("ALLOCAST_OMICRON"))) {
#'   omicron <- omicron_data()
#'   score_allocation(omicron$forecasts, omicron$observed, K = 15000)
#' }
#' @export
omicron_data <- function(source = NULL) {
  if (is.null(source)) {
    source <- Sys.getenv("ALLOCAST_OMICRON")
    if (!nzchar(source)) source <- omicron_address
  }
  check_string(source, "source")
  read <- function(name) readRDS(verified_file(name, omicron_checksums[[name]], source))
  forecasts <- as_forecasts(read("forecast_data"))
  locations <- pick(forecasts, c("location", "location_name", "abbreviation", "population"))
  list(
    forecasts = forecasts,
    observed = as_observed(read("truth_data")),
    locations = vec_slice(locations, group_rows(pick(locations, "location"))$first)
  )
}

omicron_address <- paste0(
  "https://raw.githubusercontent.com/aaronger/utility-eval-papers/",
  "ca7ead5d3535e442d7a06a3bbe2f7ced8a33928c/_targets/objects"
)

omicron_checksums <- c(
  forecast_data = "7d8dc46963fae5b590bdf898a16891943d8aa79401ac1cf96446ccc2e18f76a4",
  truth_data = "2fb602e0b14caf4913523e909a626f539df90f2dfeae372e546394600b12e5d1"
)

# The path of a file with this checksum: in a folder, or in the cache after any download.
verified_file <- function(name, checksum, source) {
  is_intact <- function(path) {
    utils::file_test("-f", path) && cli::hash_file_sha256(path) == checksum
  }
  verify <- function(path, origin) {
    if (!is_intact(path)) {
      stop_allocast(
        "file", paste0("The checksum of \"", origin, "\" is wrong, so it was not read."),
        "The file is damaged, or is not the study's. Get it again, or choose another `source`."
      )
    }
    path
  }
  if (!grepl("^(https?|file)://", source)) {
    path <- check_paths(file.path(source, name))
    return(verify(path, path))
  }
  cache <- tools::R_user_dir("allocast", "cache")
  path <- file.path(cache, name)
  if (!is_intact(path)) {
    address <- paste0(sub("/+$", "", source), "/", name)
    prepare_folder(cache)
    write_atomically(path, function(partial) verify(download(address, partial), address))
  }
  path
}

download <- function(address, path) {
  failed <- function(condition) {
    stop_allocast(
      "file", paste0("Could not download \"", address, "\": ", one_line(condition)),
      paste(
        "If you are offline, get forecast_data and truth_data on another machine, and give their",
        "folder as `source` or in the environment variable ALLOCAST_OMICRON."
      )
    )
  }
  fault <- tryCatch(
    utils::download.file(address, path, mode = "wb", quiet = TRUE),
    warning = identity, error = identity
  )
  if (inherits(fault, "condition")) failed(fault)
  path
}
