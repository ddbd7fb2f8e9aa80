# Checks that each R file uses only its own layer and those below, that no files form a cycle, and
# that only the core and the utilities call the C++ bindings.
layers <- c(
  "RcppExports", "util", "print", "core", "period", "table", "place", "read", "stock", "problem",
  "plan", "score", "action", "hub", "season", "outlook", "evaluate", "ship", "plot", "report",
  "compat", "allocast"
)

files <- list.files("R", "[.]R$")
code <- lapply(file.path("R", files), parse, keep.source = FALSE)
definitions <- lapply(code, Filter, f = function(x) is.call(x) && identical(x[[1]], quote(`<-`)))
defined <- lapply(definitions, function(own) vapply(own, function(x) as.character(x[[2]]), ""))
home <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
layer <- stats::setNames(match(sub("[-.].*", "", files), layers), files)

uses <- lapply(stats::setNames(definitions, files), function(own) {
  globals <- lapply(own, function(x) {
    codetools::findGlobals(eval(call("function", NULL, x[[3]]), baseenv()))
  })
  home[intersect(unlist(globals), names(home))]
})

faults <- c(
  sprintf("%s is in no layer", files[is.na(layer)]),
  sprintf("%s is defined twice", names(home)[duplicated(names(home))])
)
for (file in files) {
  used <- uses[[file]]
  binding <- used == "RcppExports.R" & !grepl("^(core-|util-|RcppExports)", file)
  wrong <- which(layer[used] > layer[[file]] | binding)
  faults <- c(faults, sprintf("%s must not use %s, from %s", file, names(used)[wrong], used[wrong]))
}

direct <- t(
  vapply(files, function(file) files %in% setdiff(uses[[file]], file), logical(length(files)))
)
reaches <- Reduce(function(so_far, step) so_far | so_far %*% direct > 0, files, direct)
faults <- c(faults, sprintf("%s is in a cycle", files[diag(reaches)]))
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
