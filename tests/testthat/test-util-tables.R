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

test_that("distinct numbers are sorted, whether they lie close or far apart", {
  for (x in list(c(3, 1, 3, 2), c(5e9, 1, 5e9), numeric())) {
    expect_equal(sorted_distinct(x), sort(unique(x)))
  }
})

test_that("an error leaves no decisions being gathered", {
  expect_error(gather_decisions(stop("no")), "no")
  expect_message(decide("files", "names", "Told.", voice = "message"), "Told")
})

test_that("columns are summed and searched as base R would", {
  expect_identical(sum_by(c(1, 2, 4), c(3L, 1L, 3L), 4L), c(2, 0, 5, 0))
  expect_identical(core_rows_between(c(1, 2, NA, 3, 4), 2, 3, FALSE), c(2L, 4L))
  expect_identical(core_rows_between(c(1, 2, NA, 3, 4), 2, 3, TRUE), 2:4)
})

test_that("joined runs hold the rows asked for, and none beyond the table", {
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

test_that("long repeats behave as ordinary columns do", {
  columns <- list(
    number = c(1.5, NA, 3), count = c(NA, 2L, 3L), flag = c(TRUE, NA, FALSE),
    text = c("a", NA, "\u00e9"), day = as.Date("2025-01-04") + 0:2,
    level = factor(c("x", "y", "x")), list = list(1, "b", NULL)
  )
  rows <- rep_len(c(3L, 1L, 2L, 2L), 100001L)
  right <- lapply(columns, `[`, rows)
  views <- repeat_rows(columns, rows)
  expect_identical(lapply(views, `[`, 5:8), lapply(right, `[`, 5:8))
  expect_identical(unserialize(serialize(repeat_rows(columns, rows), NULL)), right)
  for (name in c("number", "text")) views[[name]][1L] <- right[[name]][1L] <- NA
  expect_identical(views, right)
  table <- data.table::setDT(repeat_rows(columns[1:4], rows))
  data.table::set(table, 1L, c("number", "text"), list(NA_real_, NA_character_))
  expect_identical(as.list(table), right[1:4])
  expect_identical(columns$text[3L], "\u00e9")
  expect_error(repeat_rows(columns[1L], rows + 1L), "positions of rows")
})
