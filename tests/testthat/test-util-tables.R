test_that("rows are grouped and numbered as sorting them would", {
  withr::local_seed(1)
  for (n in c(0, 1, 7, 300, 3000)) {
    keys <- tibble::tibble(
      text = sample(c("b", "B", "a", "", NA, "\u00e9"), n, TRUE),
      number = sample(c(-Inf, -1, 0, -0, 0.5, Inf, NA), n, TRUE),
      whole = sample(c(NA, -3:3), n, TRUE), flag = sample(c(NA, TRUE, FALSE), n, TRUE),
      date = base_date + sample(c(NA, 0:2), n, TRUE)
    )
    for (columns in c(as.list(names(keys)), list(names(keys), rev(names(keys))))) {
      sorted <- keys[do.call(order, c(unname(keys[columns]), method = "radix")), columns]
      id <- vctrs::vec_match(keys[columns], vctrs::vec_unique(sorted))
      expect_identical(
        group_rows(keys[columns]), list(id = id, first = match(seq_len(max(id, 0)), id))
      )
    }
  }
})

test_that("one text in two encodings is one group, and no columns make one group", {
  text <- c("Z\u00fcrich", "Bern", iconv("Z\u00fcrich", "UTF-8", "latin1"))
  expect_identical(group_rows(tibble::tibble(text))$id, c(2L, 1L, 2L))
  expect_identical(group_rows(tibble::tibble(.rows = 3))$id, c(1L, 1L, 1L))
  expect_identical(map_distinct(rep(text, 200), nchar), rep(c(6L, 4L, 6L), 200))
})

test_that("columns with many values each do not run out of group numbers", {
  withr::local_seed(2)
  keys <- tibble::as_tibble(replicate(8, sample(2000), FALSE), .name_repair = ~ letters[1:8])
  expect_identical(group_rows(keys)$id, keys$a)
})

test_that("gathering joins the runs that are alike, and keeps each one's rows in order", {
  keys <- tibble::tibble(location = c("B", "A", "B", "B", "A"))
  expect_identical(
    core_find_runs(keys, gather = TRUE), list(first = 1:2, length = 3:2, rows = c(1L, 3:4, 2L, 5L))
  )
  expect_identical(core_find_runs(keys)$length, c(1L, 1L, 2L, 1L))
  long <- vctrs::vec_rep_each(keys, 10L)
  expect_identical(core_find_runs(long, gather = TRUE), core_find_runs(long))
})

test_that("gathering by several columns finds vctrs' groups, in any order of rows", {
  withr::local_seed(3)
  cycles <- expand.grid(
    location = letters[1:7], horizon = 0:2, share = c(0.5, NA), draw = 1:5, stringsAsFactors = FALSE
  )[1:3]
  for (rows in list(seq_len(210), sample(210), sort(sample(210, 150)))) {
    keys <- as_table(cycles[rows, ])
    groups <- vctrs::vec_group_loc(keys)$loc
    expect_identical(
      core_find_runs(keys, gather = TRUE),
      list(first = vapply(groups, min, 1L), length = lengths(groups), rows = unlist(groups))
    )
  }
})

test_that("each value gets the answer that it would get alone, however often it is asked", {
  accented <- "\u00e9"
  texts <- list(
    c("b", "a", "b", NA, "NA"), c("a", "b"), rep(c("a", "b"), 400), character(), c(x = "a"),
    c(accented, iconv(accented, "UTF-8", "latin1"), "a"), as.character(c(1:300, 1))
  )
  answers <- list(
    same = identity, text = function(x) sub("a", "z", x), flag = is.na,
    whole = function(x) match(x, c("b", "a")), number = function(x) match(x, c("b", "a")) / 2
  )
  for (name in rep(names(answers), 2)) {
    for (x in texts) {
      found <- recall_distinct(x, c("a test", name), answers[[name]])
      expect_identical(unname(found), unname(answers[[name]](x)))
    }
  }
  guess <- function(x) {
    decide("files", "names", "A guess.", voice = "message")
    x
  }
  for (i in 1:2) expect_message(recall_distinct("a", "a test of guesses", guess), "A guess")
})

test_that("distinct numbers are sorted, whether they lie close or far apart", {
  for (x in list(c(3, 1, 3, 2), c(5e9, 1, 5e9), numeric())) {
    expect_equal(sorted_distinct(x), sort(unique(x)))
  }
})

test_that("a recalled answer makes its decisions again, and no caller can change it", {
  n_computed <- 0
  ask <- function(input) {
    recall(list("a test", input), {
      n_computed <<- n_computed + 1
      decide("files", "names", "A guess.", voice = "message")
      tibble::tibble(x = input + 1)
    })
  }
  input <- c(1, 2)
  expect_message(first <- ask(input), "A guess")
  data.table::set(first, 1L, "x", 99)
  expect_message(expect_equal(ask(c(1, 2))$x, c(2, 3)), "A guess")
  expect_equal(n_computed, 1)
  expect_equal(quietly(ask(c(1, 3)))$x, c(2, 4))
})

test_that("an error leaves no decisions being gathered", {
  expect_error(gather_decisions(stop("no")), "no")
  expect_message(decide("files", "names", "Told.", voice = "message"), "Told")
})

test_that("columns are repeated, summed and searched as base R would", {
  times <- c(2L, 0L, 3L)
  for (x in list(c(0.5, 1, NA), c(NA, 2L, 3L), c(TRUE, NA, FALSE), base_date + 0:2, letters[1:3])) {
    expect_identical(repeat_each(x, times), rep(x, times))
  }
  expect_error(repeat_each(1:3, c(1L, -1L, 1L)), "a count for each")
  expect_identical(sum_by(c(1, 2, 4), c(3L, 1L, 3L), 4L), c(2, 0, 5, 0))
  expect_identical(core_rows_between(c(1, 2, NA, 3, 4), 2, 3, FALSE), c(2L, 4L))
  expect_identical(core_rows_between(c(1, 2, NA, 3, 4), 2, 3, TRUE), 2:4)
})

test_that("slices and joined runs hold the rows asked for, and none beyond the table", {
  keys <- list(text = c("a", NA, "c"), whole = 1:3, date = data.table::as.IDate(base_date + 0:2))
  expect_identical(
    core_slice_keys(keys, 3:2), list(text = c("c", NA), whole = 3:2, date = base_date + 2:1)
  )
  expect_error(core_slice_keys(keys, 4L), "rows of the table")
  starts <- list(c(3L, 1L), 2L)
  lengths <- list(2:1, 1L)
  expect_identical(core_join_runs(list(c(1, 2, 3, 4), c(5, 6)), starts, lengths), c(3, 4, 1, 6))
  expect_identical(
    core_join_runs(list(letters[1:4], c("e", NA)), starts, lengths), c("c", "d", "a", NA)
  )
  expect_error(core_join_runs(list(c(1, 2, 3), c(5, 6)), starts, lengths), "runs of rows")
  expect_identical(
    core_texts_in_runs(c("a", "b", "c", NA, "c"), c(3L, 1L), c(3L, 1L)),
    list(texts = c("c", NA, "a"), position = c(3L, NA, 1L, 2L, 1L))
  )
})
