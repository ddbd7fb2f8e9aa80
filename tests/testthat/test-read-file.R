clean_lines <- c(
  "reference_date,target,location,location_name,output_type,output_type_id,value",
  paste0(
    "2022-01-29,wk inc,", rep(c("01,Ca\u00f1on", "06,Bay"), each = 3), ",quantile,", 1:3 / 4, ",",
    c(10.5, 20, 30, 30, 40, 1050)
  )
)

read_as <- function(content, name = "2022-01-29-t-m.csv", ...) {
  forecasts <- read_forecasts(write_in(withr::local_tempdir(), name, content), ...)
  attr(forecasts, "files") <- NULL
  forecasts
}

encoded <- function(lines, to) {
  iconv(paste0(lines, "\r\n", collapse = ""), "UTF-8", to, toRaw = TRUE)[[1]]
}

gzipped <- function(lines) {
  path <- withr::local_tempfile()
  connection <- gzfile(path, "wb")
  writeLines(lines, connection, useBytes = TRUE)
  close(connection)
  readBin(path, "raw", 1e6)
}

test_that("the clean file reads as written", {
  expect_equal(read_as(clean_lines), tibble::tibble(
    model_id = "t-m", reference_date = as.Date("2022-01-29"), target = "wk inc",
    location = rep(c("01", "06"), each = 3),
    location_name = rep(c("Ca\u00f1on", "Bay"), each = 3), output_type = "quantile",
    output_type_id = rep(1:3 / 4, 2),
    value = c(10.5, 20, 30, 30, 40, 1050)
  ))
})

test_that("quotes are understood where they first show far down a file", {
  first <- paste0("2022-01-29,wk inc,L", 1:300, ",Bay,quantile,0.5,1")
  last_row <- function(name = "Bay", value = "7") {
    last <- paste0("2022-01-29,wk inc,Z,", name, ",quantile,0.5,", value)
    forecasts <- read_as(c(clean_lines[1], first, last))
    expect_equal(nrow(forecasts), 301)
    list(forecasts$location_name[301], forecasts$value[301])
  }
  expect_equal(last_row(name = "\"Cove\""), list("Cove", 7))
  expect_equal(last_row(name = "\"Cove, North\""), list("Cove, North", 7))
  expect_equal(last_row(value = "\"8.5\""), list("Bay", 8.5))
})

test_that("a declared decimal comma holds between commas too, unless the numbers show a point", {
  counts <- function(...) {
    lines <- c("location,target_end_date,observation", paste0(c("A", "B"), ",2024-12-07,", c(...)))
    read_observed(write_in(withr::local_tempdir(), "a.csv", lines), decimal_mark = ",")$observation
  }
  expect_identical(counts("1.230", "987"), c(1230, 987))
  expect_identical(counts("1.230", "9.5"), c(1.23, 9.5))
  expect_identical(read_as(clean_lines, decimal_mark = ","), read_as(clean_lines))
})

test_that("a date with dashes and a short year follows `date_order`", {
  dates <- function(text, ...) {
    lines <- c("location,target_end_date,observation", paste0("A,", text, ",1"))
    read_observed(write_in(withr::local_tempdir(), "a.csv", lines), ...)$target_end_date
  }
  expected <- as.Date(c("2024-12-07", "2024-12-14"))
  expect_equal(dates(c("07-12-24", "14-12-24"), date_order = "dmy"), expected)
  expect_equal(dates(c("24-12-07", "24-12-14"), date_order = "ymd"), expected)
  expect_equal(dates(c("2024-12-07", "14-12-24"), date_order = "dmy"), expected)
  expect_refused(dates("07-12-24"), "is ambiguous", "file")
})

test_that("data.table's own options change nothing that is read", {
  lines <- sub(",20$", ",020", clean_lines)
  plain <- read_as(clean_lines)
  withr::local_options(datatable.keepLeadingZeros = TRUE, datatable.na.strings = "20")
  expect_identical(read_as(lines), plain)
})

test_that("files as people save them give the clean file's table", {
  semicolons <- chartr(",.", ";,", clean_lines)
  forms <- list(
    bom = c(as.raw(c(0xef, 0xbb, 0xbf)), encoded(clean_lines, "UTF-8")),
    utf16 = c(as.raw(c(0xff, 0xfe)), encoded(gsub(",", "\t", clean_lines), "UTF-16LE")),
    utf16_big = c(as.raw(c(0xfe, 0xff)), encoded(clean_lines, "UTF-16BE")),
    utf16_unmarked = encoded(clean_lines, "UTF-16LE"),
    windows = encoded(clean_lines, "CP1252"),
    old_mac = charToRaw(paste(clean_lines, collapse = "\r")),
    no_last_newline = charToRaw(paste(clean_lines, collapse = "\n")),
    semicolons = semicolons,
    thousands = sub("1050", "1.050", semicolons),
    quoted_thousands = sub("1050", "\"1,050\"", clean_lines),
    tabs = gsub(",", "\t", clean_lines),
    title = c("Forecasts, week 4", "", clean_lines),
    padded_title = c("Forecasts;;;;;;", ";;;;;;", semicolons),
    separator_hint = c("sep=;", semicolons),
    empty_rows = c(clean_lines[1:3], "", ",,,,,,", clean_lines[4:7], ",,,,,,", ""),
    missing_row = c(clean_lines, "NA,NA,NA,NA,NA,NA,NA"),
    letter_case = c(toupper(clean_lines[1]), sub("quantile", "Quantile", clean_lines[-1])),
    mixed_case = c(clean_lines[1:6], sub("wk inc", "WK Inc", clean_lines[7])),
    spaced_names = c(gsub("_", " ", clean_lines[1]), clean_lines[-1]),
    spaces = gsub(",", " , ", clean_lines),
    all_quoted = paste0("\"", gsub(",", "\",\"", clean_lines), "\""),
    dates = sub("2022-01-29", "1/29/2022", clean_lines),
    lost_zeros = sub(",0([16]),", ",\\1,", clean_lines),
    row_numbers = paste0(c("\"\"", 1:6), ",", clean_lines),
    trailing_comma = paste0(clean_lines, ",")
  )
  for (form in names(forms)) {
    expect_identical(
      suppressMessages(read_as(forms[[form]])), read_as(clean_lines),
      label = form
    )
  }
  expect_identical(read_as(gzipped(clean_lines), "2022-01-29-t-m.csv.gz"), read_as(clean_lines))
})

test_that("parquet and Excel files give the same table", {
  table <- read_as(clean_lines)[-1]
  table$location <- as.integer(table$location)
  path <- file.path(
    withr::local_tempdir(), c("2022-01-29-t-m.snappy.parquet", "2022-01-29-t-m.xlsx")
  )
  nanoparquet::write_parquet(table, path[1])
  expect_equal(read_forecasts(path[1]), read_as(clean_lines), ignore_attr = "files")
  skip_if_not_installed("readxl")
  skip_if_not_installed("writexl")
  writexl::write_xlsx(
    list(notes = data.frame(about = "see the next sheet"), forecasts = table), path[2]
  )
  expect_equal(read_forecasts(path[2]), read_as(clean_lines), ignore_attr = "files")
})

test_that("a workbook that counts days from 1904 gives its own dates", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("writexl")
  skip_if(Sys.which("zip") == "")
  withr::local_dir(withr::local_tempdir())
  day <- as.Date("2025-01-04")
  counts <- data.frame(location = c("a", "b"), date = day - 1462, value = 1:2 / 3)
  writexl::write_xlsx(counts, "o.xlsx")
  book <- utils::unzip("o.xlsx", "xl/workbook.xml")
  xml <- sub("<workbookPr ", "<workbookPr date1904=\"1\" ", readLines(book, warn = FALSE))
  writeLines(xml, book)
  utils::zip("o.xlsx", "xl/workbook.xml", flags = "-q", zip = Sys.which("zip"))
  read <- read_observed("o.xlsx")
  expect_equal(read$target_end_date, rep(day, 2))
  expect_equal(read$observation, 1:2 / 3, tolerance = 1e-15)
})

as_arrow_file <- function(stream) {
  c(charToRaw("ARROW1"), raw(2), stream, raw(4), charToRaw("ARROW1"))
}

test_that("an Arrow file gives the same table, from all its batches", {
  skip_if_not_installed("nanoarrow", "0.9.0")
  table <- read_as(clean_lines)[-1]
  stream <- withr::local_tempfile()
  batches <- nanoarrow::basic_array_stream(list(table[1:2, ], table[3:6, ]))
  nanoarrow::write_nanoarrow(batches, stream)
  bytes <- as_arrow_file(readBin(stream, "raw", 1e5))
  expect_equal(read_as(bytes, "2022-01-29-t-m.arrow"), read_as(clean_lines))
  expect_refused(read_as(utils::head(bytes, -100), "2022-01-29-t-m.arrow"), "truncated", "file")
  # Zeros in place of the second batch's start look like the end of the stream.
  bytes[grepRaw(as.raw(rep(255, 4)), bytes, fixed = TRUE, all = TRUE)[3] + 0:7] <- as.raw(0)
  expect_refused(read_as(bytes, "2022-01-29-t-m.arrow"), "damaged", "file")
})

# The stream was written by Apache Arrow's JavaScript library, with `horizon` as a dictionary.
test_that("a compressed dictionary of numbers is refused, not misread", {
  skip_if_not_installed("nanoarrow", "0.9.0")
  bytes <- as_arrow_file(readBin(test_path("dictionary-of-numbers.arrows"), "raw", 1e5))
  expect_refused(read_as(bytes, "2022-01-29-t-m.arrow"), "`horizon` is a dictionary", "file")
})

test_that("a no-break space between words is a space", {
  lines <- replace(clean_lines, 2, sub("wk inc", "wk\u00a0inc", clean_lines[2]))
  expect_identical(read_as(lines), read_as(clean_lines))
  observed <- observed_table(c(`01` = 25, `06` = 30), target = "wk\u00a0inc")
  expect_equal(score_allocation(read_as(clean_lines), observed, 60)$score, 5)
})

test_that("a stray zero byte is not taken for UTF-16", {
  file <- withr::local_tempfile(fileext = ".csv")
  writeBin(append(charToRaw(paste(clean_lines, collapse = "\n")), as.raw(0), 120), file)
  expect_refused(read_forecasts(file), "zero byte")
})

test_that("NA as a location is Namibia", {
  expect_equal(
    unique(read_as(sub(",01,", ",NA,", sub(",06,", ",ZA,", clean_lines)))$location), c("NA", "ZA")
  )
})

test_that("a file's name settles an ambiguous date; otherwise the error says how", {
  lines <- sub("2022-01-29", "03/04/2022", clean_lines)
  expect_equal(read_as(lines, "2022-03-04-t-m.csv")$reference_date[1], as.Date("2022-03-04"))
  expect_refused(read_as(lines, "mine.csv"), "mine.csv.*ambiguous.*date_order", "file")
  expect_equal(
    read_as(lines, "mine.csv", date_order = "dmy")$reference_date[1], as.Date("2022-04-03")
  )
})

test_that("a damaged file is named, never half read", {
  long <- c(clean_lines, rep(clean_lines[-1], 400))
  parquet <- withr::local_tempfile()
  nanoparquet::write_parquet(read_as(clean_lines), parquet)
  halve <- function(bytes) bytes[seq_len(length(bytes) %/% 2)]
  damaged <- list(
    empty = raw(),
    header_only = clean_lines[1],
    cut = c(clean_lines[1:6], "2022-01-29,wk inc,06"),
    cut_first_row = c(clean_lines[1], "2022-01-29,wk inc,06"),
    short_first_row = c(clean_lines[1], "2022-01-29,wk inc,06", clean_lines[-1]),
    short_row = c(clean_lines[1:3], "2022-01-29,wk inc", clean_lines[4:7]),
    long_row = c(long[1:2000], paste0(long[2], ",7"), long[-1]),
    open_quote = c(clean_lines[1:3], sub("Ca", "\"Ca", clean_lines[4]), clean_lines[5:7]),
    word = sub("1050", "lots", clean_lines),
    gzip = halve(gzipped(long)),
    parquet = halve(readBin(parquet, "raw", 1e6)),
    binary = as.raw(rep(0:255, 4)),
    web_page = "<html><body>Not found</body></html>"
  )
  for (form in names(damaged)) {
    expect_error(
      read_as(damaged[[form]], "bad-file.csv"), "bad-file.csv",
      class = "allocast_error_file",
      label = form
    )
  }
})

test_that("a line of spaces is an empty row", {
  expect_identical(read_as(append(clean_lines, c("   ", "\t"), 2)), read_as(clean_lines))
})

test_that("the decimal mark holds for every column", {
  lines <- paste0(chartr(",.", ";,", clean_lines), ";", c("cost", rep(c("1,250", "1"), each = 3)))
  expect_equal(unique(read_as(lines, decimal_mark = ",")$cost), c(1.25, 1))
  expect_equal(unique(read_as(lines)$cost), c(1.25, 1))
  expect_equal(unique(read_as(paste0(clean_lines, c(",cost", rep(",\"1,250\"", 6))))$cost), 1250)
})

test_that("draws named 1.1 and 1.10 stay apart", {
  draws <- quantile_table(list(A = 1:4 * 10, B = 3:6 * 10), c("1.1", "1.10", "2.1", "2.10"))
  path <- write_in(withr::local_tempdir(), "f.csv", transform(draws, output_type = "sample"))
  expect_equal(score_at_60(path), 5)
  expect_equal(score_at_60(read_forecasts(path)), 5)
})

test_that("levels stored as 32-bit floats are the levels that they stand for", {
  path <- withr::local_tempfile(fileext = ".parquet")
  rows <- hub_rows(list(A = c(2, 8, 20, 32, 38)), c(0.025, 0.1, 0.5, 0.9, 0.975))
  nanoparquet::write_parquet(
    rows, path, schema = nanoparquet::parquet_schema(output_type_id = "FLOAT")
  )
  expect_equal(score_wis(path, base_observed())$score, 2.32)
})

test_that("a parquet codec that cannot be read is named, with the remedy", {
  path <- withr::local_tempfile(fileext = ".parquet")
  nanoparquet::write_parquet(data.frame(value = 1), path, compression = "gzip")
  bytes <- readBin(path, "raw", 1e4)
  # In the footer the codec follows the column's name. Gzip is written as 4, and brotli as 8.
  name <- max(grepRaw(c(charToRaw("value"), as.raw(c(0x15, 4))), bytes, fixed = TRUE, all = TRUE))
  expect_refused(
    read_as(replace(bytes, name + 6, as.raw(8)), "f.parquet"), "BROTLI.*snappy", "file"
  )
  expect_refused(read_as(replace(bytes, name + 6, as.raw(14)), "f.parquet"), "LZ4.*snappy", "file")
})

test_that("an empty cell of text is missing, whether or not it is quoted", {
  expected <- read_as(clean_lines)
  expected$location_name[4:6] <- NA
  for (empty in c("", "  ", "\"\"")) {
    expect_identical(read_as(c(sub("Bay", empty, clean_lines), ",,,,,,")), expected)
  }
})

test_that("only text that plainly spells numbers skips the search for a decimal mark", {
  expect_identical(plain_numbers(c(" 1.5", "-2e3 ", "", "NA", NA)), c(1.5, -2000, NA, NA, NA))
  for (odd in c("1,5", "0x10", "Inf", "1 000", "1.2.3", "-", "5%", "1d2")) {
    expect_identical(plain_numbers(c("1", odd)), c("1", odd))
  }
})

test_that("quotes, commas and line breaks in a name survive any writer", {
  names <- c("St \"John's\"", "a\"b", "x, y", "two\nlines")
  rows <- as.data.frame(hub_rows(stats::setNames(rep(list(1:3), 4), names)))
  path <- withr::local_tempfile(fileext = ".csv")
  writers <- list(
    function() utils::write.csv(rows, path, row.names = FALSE),
    function() utils::write.csv2(rows, path, row.names = FALSE),
    function() utils::write.table(rows, path, sep = "\t", row.names = FALSE),
    function() data.table::fwrite(rows, path)
  )
  for (write in writers) {
    write()
    expect_identical(unique(read_forecasts(path)$location), names)
  }
})

test_that("midnight in a time zone keeps its day through a file, with a warning or a zone", {
  folder <- withr::local_tempdir()
  days <- as.Date(c("2022-01-08", "2022-07-09"))
  saved <- function(zone, name) {
    rows <- data.frame(date = as.POSIXct(format(days), zone), location = "A", observation = 1)
    attr(rows$date, "tzone") <- "UTC"
    path <- file.path(folder, name)
    write <- if (endsWith(name, "csv")) data.table::fwrite else nanoparquet::write_parquet
    write(rows, path)
    path
  }
  read_days <- function(path) read_observed(path)$target_end_date
  for (name in c("a.parquet", "a.csv")) {
    for (zone in c("Europe/Berlin", "Europe/London", "Asia/Kolkata", "Australia/Sydney")) {
      expect_warning(expect_identical(read_days(saved(zone, name)), days), "time_zone")
    }
    expect_warning(read_days(saved("Pacific/Auckland", name)), "time_zone")
    hub <- open_hub(folder, observed = name, time_zone = "Pacific/Auckland")
    expect_identical(expect_silent(read_days(hub)), days)
    for (zone in c("UTC", "America/Los_Angeles")) {
      expect_identical(expect_silent(read_days(saved(zone, name))), days)
    }
  }
})

test_that("a missing place among states is not Namibia, and draws a warning", {
  for (places in list(c("CA", "TX"), c("06", "48"))) {
    rows <- hub_rows(stats::setNames(rep(list(1:3), 3), c(places, "gap")))
    rows$location[7:9] <- NA
    expect_warning(expect_identical(as_forecasts(rows)$location, rows$location), "missing location")
    path <- withr::local_tempfile(fileext = ".csv")
    utils::write.csv(rows, path, row.names = FALSE)
    expect_warning(read_forecasts(path), "missing location")
  }
})

test_that("a slip in one row's type is mended or named", {
  rows <- hub_rows()
  rows$output_type[1] <- "Quantile."
  expect_identical(unique(as_forecasts(rows)$output_type), "quantile")
  rows$output_type[1] <- "quantil"
  expect_warning(as_forecasts(rows), "\"quantil\" are not understood")
})
