library(testthat)
library(allocast)

test_check("allocast")
