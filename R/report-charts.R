# Charts as inline SVG. Positions are percentages of the width, so a chart fits a phone while its
# text keeps its size. Nothing is drawn as a background, which printers leave out.

as_percent <- function(share) sprintf("%.2f%%", 100 * share)

# From 0 at the axis's lower limit to 1 at its upper.
along_axis <- function(skill, axis) {
  log(clamp(skill, axis$limits) / axis$limits[1L]) / log(axis$limits[2L] / axis$limits[1L])
}

# `rows` of a ranking, with whether each `is_best`.
interval_chart <- function(rows, caption) {
  axis <- skill_axis(rows$skill, rows$lower, rows$upper)
  x <- function(skill) as_percent(along_axis(skill, axis))
  upright <- function(skill, ...) html("line", x1 = x(skill), x2 = x(skill), y2 = "100%", ...)
  guides <- list(lapply(axis$breaks, upright, class = "grid"), upright(1, class = "rule"))
  bars <- lapply(seq_len(vec_size(rows)), function(i) {
    row <- vec_slice(rows, i)
    html(
      "div",
      class = if (is_benchmark(row$model_id)) "bar benchmark" else "bar",
      html("span", label_in_table(row$model_id)),
      html(
        "svg",
        role = "img", `aria-label` = describe_interval(row),
        html("title", describe_interval(row)), guides, interval_marks(row, axis)
      ),
      html("span", show_skill(row$skill))
    )
  })
  ticks <- lapply(axis$breaks, function(at) {
    html("text", as.character(at), x = x(at), y = 13, `text-anchor` = "middle")
  })
  scale <- html(
    "svg",
    `aria-hidden` = "true", ticks, html("text", "\u2190 better", y = 27),
    html("text", "worse \u2192", x = "100%", y = 27, `text-anchor` = "end")
  )
  html(
    "figure", bars, html("div", class = "bar scale", html("span"), scale, html("span")),
    html("figcaption", caption)
  )
}

describe_interval <- function(row) {
  paste0(
    row$model_id, ": ", show_skill(row$skill),
    if (!is.na(row$lower)) paste0(", likely range ", show_range(row$lower, row$upper))
  )
}

# Whatever lies beyond the axis ends in an arrow at its edge.
interval_marks <- function(row, axis) {
  colour <- if (row$is_best) "#0072B2" else "#595959"
  x <- function(skill) as_percent(along_axis(skill, axis))
  arrow <- function(at, path) {
    html("svg", x = at, y = "50%", html("path", d = path, fill = colour))
  }
  ends <- range(row$skill, row$lower, row$upper, na.rm = TRUE)
  list(
    html(
      "line",
      x1 = x(ends[1L]), x2 = x(ends[2L]), y1 = "50%", y2 = "50%", stroke = colour,
      `stroke-width` = 2
    ),
    if (ends[1L] < axis$limits[1L]) arrow("0", "M-3 0l7 -4v8z"),
    if (ends[2L] > axis$limits[2L]) arrow("100%", "M3 0l-7 -4v8z"),
    if (row$skill == clamp(row$skill, axis$limits)) {
      html(
        "circle",
        cx = x(row$skill), cy = "50%", r = 4, stroke = colour, `stroke-width` = 1.5,
        fill = if (row$is_best) colour else "#fff"
      )
    }
  )
}

# Lines differ in their dashes too, for pages printed in grey.
line_styles <- list(
  colour = c("#0072B2", "#009E73", "#CC79A7", "#E69F00", "#000000"),
  dashes = c("none", "8 3", "2 3", "10 3 2 3", "4 5")
)

# `skills` has a named row per line and a named column per step. The reference lies level at 1.
line_chart <- function(skills, caption) {
  axis <- skill_axis(c(skills))
  x <- (seq_len(ncol(skills)) - 0.5) / ncol(skills)
  y <- function(skill) 1 - along_axis(skill, axis)
  level <- function(at, class) {
    html("line", x2 = "100%", y1 = as_percent(y(at)), y2 = as_percent(y(at)), class = class)
  }
  stroke <- function(i, tag, ...) {
    html(
      tag, ...,
      fill = "none", stroke = line_styles$colour[i], `stroke-width` = 2,
      `stroke-dasharray` = line_styles$dashes[i], `vector-effect` = "non-scaling-stroke"
    )
  }
  lines <- lapply(seq_len(nrow(skills)), function(i) {
    known <- which(!is.na(skills[i, ]))
    steps <- sprintf(
      "%s%.4f %.4f", ifelse((known - 1L) %in% known, "L", "M"), x[known], y(skills[i, known])
    )
    path <- stroke(i, "path", d = paste(steps, collapse = ""))
    dots <- lapply(unname(known), function(j) {
      is_inside <- skills[i, j] == clamp(skills[i, j], axis$limits)
      html(
        "circle",
        cx = as_percent(x[j]), cy = as_percent(y(skills[i, j])), r = 3,
        stroke = line_styles$colour[i], fill = if (is_inside) line_styles$colour[i] else "#fff",
        html("title", paste0(rownames(skills)[i], ": ", show_skill(skills[i, j])))
      )
    })
    list(html("svg", viewBox = "0 0 1 1", preserveAspectRatio = "none", path), dots)
  })
  key <- function(line, label) html("span", html("svg", height = 10, line), label)
  legend <- lapply(seq_len(nrow(skills)), function(i) {
    key(stroke(i, "line", x2 = 28, y1 = 5, y2 = 5), label_in_table(rownames(skills)[i]))
  })
  reference <- key(
    html("line", x2 = 28, y1 = 5, y2 = 5, class = "rule"),
    label_in_table(reference_model)
  )
  heights <- lapply(axis$breaks, function(at) {
    list(
      level(at, "grid"),
      html("text", as.character(at), x = -6, y = as_percent(y(at)), dy = 4, `text-anchor` = "end")
    )
  })
  chart <- html(
    "svg",
    height = 180, role = "img", `aria-label` = caption, heights, level(1, "rule"),
    step_labels(colnames(skills), x), lines
  )
  html(
    "figure", html("div", class = "legend", legend, reference), html("div", class = "lines", chart),
    html("figcaption", caption)
  )
}

# No more labels than fit on a phone.
step_labels <- function(labels, x) {
  n_fit <- if (max(nchar(labels)) > 6L) 4 else 6
  shown <- seq(1L, length(labels), by = ceiling(length(labels) / n_fit))
  lapply(shown, function(j) {
    html("text", labels[j], x = as_percent(x[j]), y = "100%", dy = 16, `text-anchor` = "middle")
  })
}
