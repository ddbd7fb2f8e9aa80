# A hub's files, like the calls in a loop over models, repeat the same few names and values, and a
# regular expression takes longer to compile than to run. So small answers are kept.

answers <- new.env(parent = emptyenv())

most_answers <- 5000L

# The value of `code`, which must depend on the list `inputs` alone, and signal nothing but errors
# and decisions. Its decisions are made again each time.
recall <- function(inputs, code) {
  answer <- cpp_recall(answers$kept, inputs)
  if (is.logical(answer)) {
    return(code)
  }
  if (is.null(answer)) answer <- keep_answer(inputs, gather_decisions(code))
  for (decision in answer$decisions) pass_on(decision)
  answer$value
}

keep_answer <- function(inputs, answer) {
  force(answer)
  if (is.null(answers$kept) || utils::numhash(answers$kept) >= most_answers) {
    answers$kept <- utils::hashtab()
  }
  # Copies go in and out, since data.table changes users' vectors in place.
  utils::sethash(answers$kept, rlang::duplicate(inputs), rlang::duplicate(answer))
  answer
}

# map_distinct(), for an `answer` that depends on the values and `question` alone.
recall_distinct <- function(x, question, answer) {
  cpp_recall_distinct(answers$kept, x, question) %||%
    map_distinct(x, function(values) recall(list(question, values), answer(values)))
}
