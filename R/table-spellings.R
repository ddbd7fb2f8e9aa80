# Tables that were cleaned apart, as a hub's rounds are, may each settle on their own spelling.

# What is left of a column's text when spelling is set aside.
fold_key <- function(text, name) if (name == "location") match_key(text) else fold_letters(text)

text_key_names <- function(keys) {
  setdiff(names(keys)[column_kinds(keys) == "character"], c("model_id", labels_among(keys)))
}

# For each column of `keys` in which spellings differ, all of them, the commonest first.
common_spellings <- function(keys) {
  spellings <- lapply(rlang::set_names(text_key_names(keys)), function(name) {
    text <- distinct(keys[[name]])
    if (anyDuplicated(fold_key(text, name)) > 0L) {
      text[order(-tabulate(match(keys[[name]], text)), text, method = "radix")]
    }
  })
  Filter(Negate(is.null), spellings)
}

# Gives each value the first of its column's `spellings` that stands for the same thing.
respell <- function(table, spellings) {
  for (name in intersect(names(spellings), names(table))) {
    known <- spellings[[name]]
    table[[name]] <- map_distinct(table[[name]], function(x) {
      text <- as_text(x)
      fill_missing(known[match(fold_key(text, name), fold_key(known, name))], text)
    })
  }
  table
}
