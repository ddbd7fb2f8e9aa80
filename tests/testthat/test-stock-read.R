clean <- data.frame(
  location = rep(c("007", "012"), each = 6L), product = rep(c("Pill", "Vitamin A"), each = 3L),
  date = as.Date(c("2024-11-01", "2024-12-01", "2025-01-01")), received = 100 * (1:12),
  used = c(12.5, 2:12), closing = 1000 + 1:12
)

read_lines <- function(lines, ..., encoding = "UTF-8") {
  path <- withr::local_tempfile(fileext = ".csv")
  writeBin(iconv(paste0(lines, "\n", collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1L]], path)
  suppressMessages(read_stock_reports(path, ...))
}

lines_of <- function(table, sep = ",") do.call(paste, c(unname(table), sep = sep))

clean_lines <- c(paste(names(clean), collapse = ","), lines_of(clean))

expect_clean <- function(reports, expected = clean) {
  found <- as.data.frame(reports)[order(reports$location, reports$product, reports$date), ]
  expect_equal(as.list(found[names(expected)]), as.list(expected), ignore_attr = TRUE)
}

test_that("CSV, parquet and a table give the same reports", {
  expect_clean(read_lines(clean_lines))
  expect_identical(as_stock_reports(clean), read_lines(clean_lines))
  path <- withr::local_tempfile(fileext = ".parquet")
  nanoparquet::write_parquet(clean, path)
  expect_clean(read_stock_reports(path))
})

test_that("a French sheet with a title, totals and decimal commas gives the clean file's reports", {
  french <- transform(
    clean,
    date = c("novembre 2024", "d\u00e9c. 2024", "Janvier 2025"), used = chartr(".", ",", used),
    closing = sub("^1", "1 ", closing)
  )
  lines <- c(
    "Minist\u00e8re de la Sant\u00e9;;;;;", "Rapport mensuel", "",
    paste0(
      "Code site;Produit;P\u00e9riode;Quantit\u00e9 re\u00e7ue;Quantit\u00e9 distribu\u00e9e;",
      "Stock disponible"
    ),
    append(lines_of(french, ";"), "Sous-total 007;;;2100;32,5;6021", 6L), "TOTAL;;;7800;89,5;12078",
    "", "Imprim\u00e9 le 3 f\u00e9vrier"
  )
  for (encoding in c("UTF-8", "CP1252", "UTF-16LE")) {
    expect_clean(read_lines(lines, encoding = encoding))
  }
})

test_that("a header may have two rows, and cells may be merged", {
  merged <- transform(clean, location = replace(location, duplicated(location), ""))
  header <- c("Facility,Item,Month,Quantity,,Stock", ",,,received,dispensed,on hand")
  expect_clean(read_lines(c(header, lines_of(merged))))
})

test_that("OpenLMIS's and Open mSupply's columns are understood", {
  openlmis <- read_lines(c(
    paste0(
      "facilityCode,productCode,processingPeriod,beginningBalance,totalReceivedQuantity,",
      "totalConsumedQuantity,totalLossesAndAdjustments,stockOnHand,totalStockoutDays,",
      "adjustedConsumption,skipped"
    ),
    "HC01,C100,Jan2017,10,20,25,-1,4,3,28,false", "HC01,C200,Jan2017,0,0,0,0,0,0,0,true"
  ))
  expect_equal(unlist(openlmis[report_amounts], use.names = FALSE), c(10, 20, 25, -1, 4, 3))
  expect_equal(openlmis$date, as.Date("2017-01-01"))
  msupply <- read_lines(c(
    "Store:,Acacia", "Period: March 2024", "",
    paste0(
      "Code,Name,Unit,Initial balance,Received,Consumed,Adjusted,Losses,Adjustments +/-,",
      "Stock out duration,Final balance,AMC"
    ),
    "030453,Amoxicillin,Tab,10,20,25,28,2,1,3,4,22"
  ))
  expect_equal(unlist(msupply[report_amounts], use.names = FALSE), c(10, 20, 25, -1, 4, 3))
  expect_equal(
    lines_of(msupply[c("location", "product", "product_name", "date")]),
    "Acacia,030453,Amoxicillin,2024-03-01"
  )
})

test_that("DHIS2's values and pivot tables are understood", {
  month <- format(clean$date, "%Y%m")
  options <- c("Stock received", "Stock distributed", "Stock on hand")
  values <- function(options) {
    c("dataelement,period,orgunit,catoptcombo,attroptcombo,value,storedby", paste(
      clean$product, month, clean$location, rep(options, each = 12L), "default",
      unlist(clean[4:6]), "admin",
      sep = ","
    ))
  }
  expect_clean(read_lines(values(options)))
  ids <- c(received = "aB3dE6gH9jK", used = "bRowv6yZOF2", closing = "zogrUrI7Crs")
  expect_clean(read_lines(values(ids), columns = ids))
  expect_error(read_lines(values(ids)), "category option", class = "allocast_error_column")
  expect_clean(read_lines(c("Data,Period,Organisation unit,Value", paste(
    paste(clean$product, rep(options, each = 12L)), month, clean$location, unlist(clean[4:6]),
    sep = ","
  ))))
  is_pill <- clean$product == "Pill"
  wide <- cbind(month[is_pill], clean[is_pill, c(1L, 4:6)], clean[!is_pill, 4:6])
  headings <- paste(rep(c("Pill", "Vitamin A"), each = 3L), options, collapse = ",")
  expect_clean(read_lines(c(paste0("periodid,organisationunitid,", headings), lines_of(wide))))
  expect_clean(read_lines(c(
    ",,Pill,,,Vitamin A,,", "Month,Site,Received,Used,Closing,Received,Used,Closing", lines_of(wide)
  )))
})

test_that("months may run across the columns", {
  wide <- cbind(clean[c(1L, 4L, 7L, 10L), 1:2], matrix(clean$used, 4L, byrow = TRUE), 99)
  header <- "Site,Product,Nov 2024,Dec 2024,Jan 2025,Total"
  expect_clean(read_lines(c(header, lines_of(wide))), clean[c(1:3, 5L)])
})

test_that("a workbook may have a sheet for each product or month, and one of notes", {
  skip_if_not_installed("writexl")
  skip_if_not_installed("readxl")
  read <- function(tables, ...) {
    path <- writexl::write_xlsx(tables, withr::local_tempfile(fileext = ".xlsx"))
    suppressMessages(read_stock_reports(path, ...))
  }
  notes <- list(Notes = data.frame(About = "Monthly reports"))
  expect_clean(read(c(notes, list(All = clean))))
  expect_clean(read(c(notes, split(clean[-2L], clean$product))))
  expect_clean(read(split(clean[-3L], format(clean$date, "%Y-%m"))))
  expect_equal(nrow(read(split(clean, clean$product), sheet = "Pill")), 6L)
  faulty <- transform(clean[1:3, ], used = c("1", "two", "3"))
  expect_error(read(list(Data = faulty)), "Row 3 of sheet \"Data\" has \"two\"")
})

test_that("periods are months however they are dated", {
  dated <- function(...) suppressMessages(as_stock_reports(data.frame(clean[-3L], ...)))
  expect_clean(dated(year = c(2024, 2024, 2025), month = c(11, 12, 1)))
  expect_clean(dated(annee = c(2024, 2024, 2025), mois = c("Novembre", "Decembre", "Janvier")))
  expect_clean(dated(date = c("01/11/2024", "01/12/2024", "01/01/2025")))
  expect_clean(dated(date = clean$date + 10 + 1:12))
  expect_clean(dated(month = format(clean$date, "%b %Y"), date = clean$date + 35))
  weekly <- dated(date = as.Date("2025-01-04") + c(0, 7, 14))
  expect_equal(attr(weekly, "resolution"), "wk")
})

test_that("a report sent twice counts once, and its later version wins", {
  expect_clean(read_lines(c(clean_lines, clean_lines[3L])))
  versions <- c(
    paste0(clean_lines, c(",lastupdated", rep(",2025-02-03T10:00:00", 12L))),
    "007,Pill,2024-12-01,200,77,1002,2025-02-03T09:00:00"
  )
  expect_clean(read_lines(versions))
  again <- c(clean_lines, "007,Pill,2024-12-01,200,77,1002")
  december <- function(how) {
    reports <- read_lines(again, repeats = how)
    with(reports, used[location == "007" & product == "Pill" & date == "2024-12-01"])
  }
  expect_equal(c(december("last"), december("sum")), c(77, 79))
})

test_that("what cannot be settled names its row, and stops only its product", {
  faults <- c(
    "007,Pill,2024-12-01,200,77,1002" = "Row 14 repeats .* in row 3, with 77 for `used`",
    "007,Pill,2025-02-01,200,many,1" = "Row 14 has \"many\" for `used`",
    "007,Pill,2025-13-45,200,1,1" = "Row 14 is dated \"2025-13-45\"",
    ",Pill,2025-02-01,200,1,1" = "Row 14 has no place"
  )
  for (line in names(faults)) {
    lines <- c(clean_lines, line)
    expect_warning(reports <- read_lines(lines), faults[[line]])
    expect_clean(reports, clean[clean$product != "Pill", ])
    expect_output(print(reports), "Pill is left out. Row 14")
    expect_error(read_lines(lines, strict = TRUE), faults[[line]])
    expect_error(read_lines(lines[!grepl("Vitamin", lines)]), "Row 8", class = "allocast_error")
  }
  expect_error(read_lines(c(clean_lines, "007,Pill,2025-02-01,1,2,3,4")), "Row 14 has 7 fields")
  expect_error(read_lines(clean_lines, columns = c(used = "issued")), "`issued`, which is absent")
  expect_error(read_lines(c("a,b,c", "1,2,3")), "No row has headings")
})

test_that("places of one name are told apart by their district", {
  twins <- transform(clean, district = location, location = "Central")
  expect_warning(reports <- as_stock_reports(twins), "told apart by `district`")
  expect_setequal(reports$location, c("Central (007)", "Central (012)"))
})

test_that("the checks find each fault that a manager would look for", {
  reports <- data.frame(
    location = rep(c("A", "B"), c(5L, 2L)), date = sprintf("2025-%02d", c(1:3, 5:6, 1:2)),
    opening = c(50, 40, 30, 20, 10, 9, 8), received = c(0, 0, 0, 0, 200, 0, 0),
    used = c(10, 10, 10, 10, 200, 1, -1), closing = c(40, 30, 25, 10, 10, 7, 7),
    stockout_days = c(0, 29, 0, 0, 0, 0, 0)
  )
  expect_warning(reports <- as_stock_reports(reports), "row 7 has \"-1\" for `used`")
  found <- summary(reports)
  expect_setequal(paste(found$check, found$location, format(found$date, "%m")), c(
    "missing A 04", "unbalanced A 03", "unbalanced B 01", "discontinuous B 02",
    "impossible_days A 02", "jump A 06", "negative B 02", "old B 01"
  ))
  expect_output(print(reports), "last report is old at 1 place: B")
})

test_that("stock-outs hide need, and a missing report is not a zero", {
  reports <- as_stock_reports(data.frame(
    location = "A", date = sprintf("2025-%02d", c(1:4, 6:7)), used = c(20, 20, 5, 0, 10, 0),
    closing = c(9, 5, 0, 0, 0, 8), stockout_days = c(0, 0, NA, NA, 15, 0)
  ))
  history <- stock_history(index_reports(reports))
  expect_equal(c(history$need), c(20, 20, 20, NA, NA, 20, 0))
})

test_that("a new place that reports a stock-out borrows the others' need, for its first year", {
  months <- seq(as.Date("2024-01-01"), by = "month", length.out = 13L)
  used <- c(10, 20, 90, 0, 0)
  history <- stock_history(index_reports(as_stock_reports(data.frame(
    location = LETTERS[1:5], date = rep(months, each = 5L), used, closing = used,
    stockout_days = c(0, 0, 0, 28, 0)
  ))))
  expect_equal(history$need[4:5, 2L], c(20, NA))
  expect_equal(history$offers[4L, ], 1:13 < 12L)
  expect_false(any(history$offers[5L, ]))
})

test_that("C\u00f4te d'Ivoire's reports read as they are", {
  path <- shared_path("stock", "cote-divoire", "contraceptive_logistics_data.csv")
  reports <- expect_silent(read_stock_reports(path))
  raw <- utils::read.csv(path)
  expect_equal(reports$used, raw$stock_distributed)
  expect_equal(reports$closing, raw$stock_end)
  expect_equal(reports$date, as.Date(paste(raw$year, raw$month, 1, sep = "-")))
  expect_true("300 days" %in% summary(reports)$detail)
})

test_that("a file of several pieces is read as it was written, on any number of threads", {
  withr::local_seed(1)
  rows <- expand.grid(
    product = c("Pill, 5 mg", "Gauze 5\\ wide"), date = sprintf("%d-06-01", 2020:2025),
    location = sprintf("%05d", 1:7000), stringsAsFactors = FALSE
  )
  rows$used <- replace(round(stats::rexp(nrow(rows), 0.01), 2L), 5L, NA)
  rows$adjusted <- -seq_len(nrow(rows))
  rows$note <- replace(rep("1", nrow(rows)), nrow(rows), "late")
  path <- withr::local_tempfile(fileext = ".csv")
  data.table::fwrite(rows, path, eol = "\r\n")
  expect_gt(file.size(path), 2^21)
  rows$date <- as.Date(rows$date)
  for (threads in 1:2) {
    reports <- read_stock_reports(path, threads = threads)
    is_same <- function(name) all(vctrs::vec_equal(reports[[name]], rows[[name]], TRUE))
    expect_true(all(vapply(names(rows), is_same, TRUE)))
  }
})
