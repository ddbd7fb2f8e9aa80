# Plays the lines of product_lines(), here or on the workers of the current future plan.

# The `results` of `play(lines, request)`, which gives one from attempt() for each line; and the
# `products` that they are of, beside those `left_out`. A batch has up to `size` lines. Each line
# goes through `prepare(line, request)` first. `play` may call `request$meanwhile()` while its
# threads are busy, which prepares the next batch.
play_lines <- function(lines, play, request, size = 1L, progress = TRUE, prepare = NULL) {
  is_remote <- lines$n > 1L && may_have_plan() && !inherits(future::plan(), "sequential")
  if (is_remote) size <- min(size, ceiling(lines$n / count_workers()))
  batches <- unname(split(seq_len(lines$n), ceiling(seq_len(lines$n) / size)))
  progress <- progress && length(batches) > 1L
  bar <- if (progress) cli::cli_progress_bar("Products", total = lines$n)
  # The workers need these data, however large.
  rlang::local_options(future.globals.maxSize = Inf)
  upcoming <- NULL
  ready <- function(k) {
    if (is.null(upcoming) && k <= length(batches)) {
      upcoming <<- prepared(lapply(batches[[k]], lines$line), if (!is_remote) prepare, request)
    }
    upcoming
  }
  jobs <- lapply(seq_along(batches), function(k) {
    own <- ready(k)
    upcoming <<- NULL
    job <- if (is_remote) {
      start_lines(own, play, prepare, request)
    } else {
      stop_at_fault(play(own, c(request, list(meanwhile = function() ready(k + 1L)))))
    }
    if (progress) cli::cli_progress_update(length(own), id = bar)
    job
  })
  if (is_remote) {
    names <- lapply(batches, function(batch) lines$products$product[batch])
    jobs <- lapply(Map(value_of_future, jobs, names), stop_at_fault)
  }
  gather_attempts(unlist(jobs, recursive = FALSE), lines)
}

prepared <- function(lines, prepare, request) {
  if (is.null(prepare)) lines else lapply(lines, prepare, request)
}

# future() waits for a free worker, so lines do not pile up.
start_lines <- function(lines, play, prepare, request) {
  lines <- lapply(lines, function(line) {
    line$choices$threads <- 1L
    line
  })
  request$threads <- 1L
  uses <- used_by_functions(lines[[1L]]$policies)
  future::future(
    rlang::call2(play, rlang::call2(prepared, lines, prepare, request), request),
    substitute = FALSE, globals = uses$globals %||% FALSE, packages = uses$packages
  )
}

# The `value` of `code` for a line, or its `error`; with the `decisions` that it made and the
# warnings and messages that it `said`. Without products, all those go straight to the user.
attempt <- function(line, code) {
  if (is.null(line$product)) {
    return(list(value = code))
  }
  said <- list()
  keep <- function(condition) {
    said[[length(said) + 1L]] <<- without_frames(condition)
    rlang::cnd_muffle(condition)
  }
  outcome <- tryCatch(
    withCallingHandlers(gather_decisions(code), allocast_warning = keep, allocast_message = keep),
    allocast_error = function(error) list(error = without_frames(with_users_row(error, line)))
  )
  c(outcome, list(product = line$product, said = said))
}

with_users_row <- function(error, line) {
  policies <- stats::setNames(line$policies, sprintf("policies$%s", names(line$policies)))
  tables <- c(line$logistics, line$choices, policies)
  row <- if (!is.null(error[["row"]])) attr(tables[[error$table]], "rows")[error$row]
  if (!is.null(row)) error$message[1L] <- row_fault(error$table, row, error$problem)
  error
}

without_frames <- function(condition) replace(condition, c("trace", "call"), list(NULL))

# A fault in one product's data, which need not stop the others.
of_one_product <- function(code) {
  withCallingHandlers(code, allocast_error_value = function(error) {
    error$is_of_product <- TRUE
    stop(error)
  })
}

stop_at_fault <- function(attempts, any_kind = FALSE) {
  for (attempt in attempts) {
    error <- attempt$error
    if (!is.null(error) && (any_kind || is.null(error$is_of_product))) {
      whose <- paste0("This is for the product \"", attempt$product, "\".")
      stop_allocast(
        sub("^allocast_error_", "", class(error)[1L]), error$message[1L],
        c(error$message[-1L], error$body, whose), error$parent
      )
    }
  }
  attempts
}

gather_attempts <- function(attempts, lines) {
  failed <- vapply(attempts, function(attempt) !is.null(attempt$error), TRUE)
  if (all(failed)) stop_at_fault(attempts, any_kind = TRUE)
  left_out <- tibble(
    product = as.character(lines$products$product[failed]),
    reason = sub("\n.*", "", vapply(attempts[failed], function(x) x$error$message[[1L]], ""))
  )
  warn_of_left_out(left_out)
  attempts <- attempts[!failed]
  tell_decisions(decisions_of_products(attempts))
  say_once(attempts)
  list(
    results = lapply(attempts, `[[`, "value"),
    products = if (!is.null(lines$products)) vec_slice(lines$products, !failed),
    left_out = vctrs::vec_rbind(lines$left_out, left_out)
  )
}

# One field of all the `attempts` in one list, named by product.
by_product <- function(attempts, field) {
  own <- lapply(attempts, `[[`, field)
  product <- rep(as.character(lapply(attempts, `[[`, "product")), lengths(own))
  rlang::set_names(c(list(), unlist(own, recursive = FALSE, use.names = FALSE)), product)
}

# Texts that start alike are one kind, and the first of each kind speaks for all. Gives it a prefix
# that names their products, unless all `n` products say the same. The other texts get NA.
speakers_prefixes <- function(text, n) {
  prefix <- rep(NA_character_, length(text))
  for (alike in split(seq_along(text), substr(text, 1L, 24L))) {
    products <- unique(names(text)[alike])
    also <- if (length(products) > 1L) paste0(" (and so too ", list_some(products[-1L]), ")")
    is_common <- length(products) == n && all(text[alike] == text[alike[1L]])
    prefix[alike[1L]] <- if (is_common) "" else paste0(products[1L], also, ": ")
  }
  prefix
}

say_once <- function(attempts) {
  said <- by_product(attempts, "said")
  prefix <- speakers_prefixes(vapply(said, conditionMessage, ""), length(attempts))
  for (i in which(!is.na(prefix))) {
    condition <- said[[i]]
    condition$message[1L] <- paste0(prefix[i], condition$message[1L])
    if (inherits(condition, "warning")) {
      warning(condition)
    } else {
      inform_allocast(conditionMessage(condition))
    }
  }
}

# Decisions that list items merge by themselves. Of the other warnings, one of each kind is given,
# and the rest are kept for last_decisions().
decisions_of_products <- function(attempts) {
  decisions <- by_product(attempts, "decisions")
  own <- which(vapply(decisions, function(x) x$voice == "warning" && length(x$text) == 1L, TRUE))
  text <- vapply(decisions[own], `[[`, "", "text")
  prefix <- speakers_prefixes(text, length(attempts))
  for (k in seq_along(own)) {
    decisions[[own[k]]][c("text", "voice")] <- if (is.na(prefix[k])) {
      list(paste0(names(text)[k], ": ", text[[k]]), "quiet")
    } else {
      list(paste0(prefix[k], text[[k]]), "warning")
    }
  }
  unname(decisions)
}
