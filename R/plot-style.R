# Okabe and Ito's colours, which stay distinct under colour blindness; their yellow is too faint.
safe_colours <- c(
  blue = "#0072B2", vermillion = "#D55E00", green = "#009E73", purple = "#CC79A7",
  orange = "#E69F00", sky = "#56B4E9", black = "#000000"
)

plot_theme <- function() {
  ggplot2::theme_minimal() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(), legend.position = "bottom", strip.clip = "off",
      panel.spacing.x = ggplot2::unit(1.4, "lines"), plot.margin = ggplot2::margin(6, 16, 6, 6),
      plot.background = ggplot2::element_rect(fill = "white", colour = NA)
    )
}

# Seven colours against four line types tell 28 models apart.
model_scales <- function(n, colours = NULL, linetypes = NULL) {
  list(
    ggplot2::scale_colour_manual("Model", values = colours %||% rep_len(unname(safe_colours), n)),
    ggplot2::scale_linetype_manual(
      "Model",
      values = linetypes %||% rep_len(c("solid", "longdash", "dotdash", "dashed"), n)
    )
  )
}

# Rows whose `name` is known.
rows_to_plot <- function(table, name) {
  need_package("ggplot2", "draw plots")
  table <- vec_slice(table, !is.na(table[[name]]))
  if (vec_size(table) == 0L) {
    stop_allocast("value", paste0("There is nothing to plot: every `", name, "` is missing."))
  }
  table
}

require_single <- function(table, columns, what) {
  varying <- Filter(function(name) length(unique(table[[name]])) > 1L, columns)
  if (length(varying) > 0L) {
    stop_allocast(
      "value",
      paste0(
        "The plot shows ", what, ", but there are several values of ", list_code(varying), "."
      ),
      "Keep the rows of one."
    )
  }
}
