local_cache <- function(scope = parent.frame()) {
  withr::local_envvar(
    R_USER_CACHE_DIR = withr::local_tempdir(.local_envir = scope), no_proxy = "127.0.0.1",
    .local_envir = scope
  )
  tools::R_user_dir("allocast", "cache")
}

local_mirror <- function(folder, scope = parent.frame()) {
  testthat::skip_if_not_installed("httpuv")
  port <- httpuv::randomPort()
  server <- httpuv::startServer("127.0.0.1", port, list(staticPaths = list("/files" = folder)))
  withr::defer(server$stop(), scope)
  list(address = paste0("http://127.0.0.1:", port, "/files/"), stop = server$stop)
}

# The SHA-256 of "abc", from FIPS 180-2.
abc <- "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
cached_files <- function(cache) list.files(cache, all.files = TRUE, no.. = TRUE)

test_that("a download is verified, kept, and fetched again if damaged", {
  cache <- local_cache()
  folder <- withr::local_tempdir()
  write_in(folder, "data", charToRaw("abc"))
  mirror <- local_mirror(folder)
  path <- verified_file("data", abc, mirror$address)
  writeLines("damaged", path)
  expect_equal(readChar(verified_file("data", abc, mirror$address), 9), "abc")
  mirror$stop()
  expect_equal(verified_file("data", abc, mirror$address), path)
  expect_equal(cached_files(cache), "data")
})

test_that("a wrong, absent or unreachable file leaves nothing behind", {
  cache <- local_cache()
  folder <- withr::local_tempdir()
  mirror <- local_mirror(folder)
  expect_refused(omicron_data(mirror$address), "Could not download", "file")
  write_in(folder, "forecast_data", "something else")
  expect_refused(omicron_data(mirror$address), "checksum.*forecast_data", "file")
  expect_refused(omicron_data(folder), "checksum", "file")
  mirror$stop()
  withr::local_envvar(ALLOCAST_OMICRON = mirror$address)
  expect_refused(omicron_data(), "offline.*`source`", "file")
  expect_length(cached_files(cache), 0)
})

test_that("a mirror gives the same study as a folder", {
  local_cache()
  omicron <- omicron_data(local_mirror(shared_path("omicron"))$address)
  expect_identical(omicron, real_omicron())
  expect_equal(c(nrow(omicron$forecasts), nrow(omicron$locations)), c(10149 * 23, 51))
})
