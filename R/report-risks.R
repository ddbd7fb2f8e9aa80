# How the risks on the page have fared. `risks` is from past_risks().

# From the record of the outlook of `model`: the `text` of describe_record(), and if there is enough
# past to judge, for each `risk` the share of places that ran `short`, over all horizons.
past_risks <- function(record, model) {
  if (is.null(record)) {
    return(NULL)
  }
  sums <- if (is_judged(record)) {
    sums_by(pick(record, "risk"), list(short = record$short * record$n, n = as.double(record$n)))
  }
  list(model = model, text = describe_record(record), risk = sums$risk, short = sums$short / sums$n)
}

# A sentence for each of the record's risks, or one for all if it is too short.
band_texts <- function(risks) {
  if (is.null(risks$risk)) {
    return(if (is.null(risks)) unchecked_risks else "There is too little past to check such risks.")
  }
  paste0(
    "In the past, of places given a risk of ", show_percent(risks$risk), ", ",
    show_risk(risks$short), " ran short."
  )
}

unchecked_risks <- "Such risks have not been checked against the past, and may be too low."

# Which of the band_texts() is nearest to each risk, counted from 0 as the script does.
risk_bands <- function(risk, risks) {
  known <- risks$risk %||% 0
  findInterval(risk, (known[-1L] + known[-length(known)]) / 2)
}

explain_risk <- function(risks, id) {
  list(
    paragraph(
      "A place's risk is the chance that it needs more than it has. ",
      if (is.null(risks)) {
        paste("Need and risk rest on the forecasts as they were submitted.", unchecked_risks)
      } else {
        paste0(
          "Need and risk rest on the forecasts of ", name_in_prose(risks$model), ", corrected by ",
          "their past errors. ", risks$text
        )
      }
    ),
    if (!is.null(risks$risk)) {
      folding_table("How risks have fared", open = FALSE, list(
        `Places given a risk of` = show_percent(risks$risk), `Ran short` = show_risk(risks$short)
      ))
    },
    html("div", hidden = NA, as_html(
      markup("span", escaped(band_texts(risks)), `data-plan` = id, `data-band` = "")
    ))
  )
}
