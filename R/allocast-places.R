#' Places, and inputs by place
#'
#' @description
#' Every function takes a place by its code or its name, whatever the case or any leading zeros.
#' Names come from the hub's table of places, or from a column `location_name` or `abbreviation` in
#' the forecasts or the observations. A code wins over another place's name. A name that two places
#' share is an error.
#'
#' @section The forms of an input by place:
#' `stock`, `lower`, `upper`, `pack`, `exposure`, `shares`, `lead_time`, `holding_cost`, `threshold`
#' and the costs of [plan_allocation()] all take the same forms:
#'
#' | Form | Example |
#' | --- | --- |
#' | One number for all | `stock = 20` |
#' | A vector named by place | `stock = c(Texas = 20, "06" = 35)` |
#' | A table | `stock = data.frame(place = "Texas", stock = 20)` |
#' | A column's name | `stock = "beds"` |
#'
#' A table has its places in the forecasts' own column, such as `location`, or in `place`. Its
#' numbers are in a column named as the argument is, or in `units`; those of `stock` may be in
#' `quantity`, and those of `pack` in `pack_size`. The case of its headings does not matter. In a
#' plan or a score, it may also have a column that splits the problems, such as `product` or
#' `target_end_date`. Each row then holds only there; with no column of places, it holds for all.
#'
#' A column is looked for in the forecasts, then in the hub's table of places, then in the
#' observations. It must have one value for each place. For shipments it may change with time: the
#' value is then that of the latest round, or of the latest period observed before the first one.
#'
#' A place that is not named has no `stock`, no limit, and a `pack` of 1. The other inputs must
#' name every place.
#'
#' @section Doubts:
#' A column that is not used is named in a warning if it could change who gets units: a `status`,
#' an expiry date, a second `product`, a unit of measure, or a column such as `upper` that no
#' argument takes. `strict = TRUE` makes each such warning an error.
#'
#' Numbers that are written as text may have marks for thousands, or a decimal comma, if the column
#' shows which is which. A number of units such as "1.200" that could be read either way is an
#' error, and so is "50%".
#'
#' @examples
#' hub <- system.file("extdata", "example-hub", package = "allocast")
#' week <- subset(example_forecasts, model_id == "sim-calibrated" & reference_date == "2025-01-04")
#' shelves <- data.frame(Place = c("Texas", "California"), Stock = c(200, 50))
#' plan_allocation(subset(week, horizon == 1), K = 3000, stock = shelves, hub = hub)
#' @name allocast-places
NULL
