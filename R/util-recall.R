# A hub's files repeat the same few names and values, and a regular expression takes longer to
# compile than to run. So small answers are kept.

answers <- list2env(list(kept = emptyenv(), count = 0L), parent = emptyenv())

# The value of `code`, which must depend on `inputs` alone and signal nothing but errors.
recall <- function(inputs, code) {
  if (any(lengths(inputs) > 256L)) {
    return(code)
  }
  key <- rlang::hash(inputs)
  answer <- answers$kept[[key]]
  if (is.null(answer)) {
    answer <- list(code)
    answers$count <- answers$count %% 5000L + 1L
    if (answers$count == 1L) answers$kept <- new.env(parent = emptyenv())
    answers$kept[[key]] <- answer
  }
  answer[[1L]]
}
