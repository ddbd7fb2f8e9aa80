#' Open a hub
#'
#' Reads what a hub says of itself, once. Give the result to any function in place of the hub's
#' path, or as `hub` beside tables that came from it.
#'
#' @param path A hub's root, or its folder or files of forecasts.
#' @param ... Must be empty: options are given by name.
#' @return An `allocast_hub`.
#' @examples
#' hub <- open_hub(system.file("extdata", "example-hub", package = "allocast"))
#' hub
#' @export
open_hub <- function(path, ...) {
  check_no_dots(...)
  if (is_hub(path)) {
    return(path)
  }
  path <- normalizePath(check_paths(path), winslash = "/")
  hub <- find_hub(path) %||% new_hub(path[1L])
  hub$path <- path
  hub
}
