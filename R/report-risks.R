# How the risks on the page have fared.

risk_bands <- function(risk, risks) rep("", length(risk))

band_texts <- function(risks) character()

explain_risk <- function(risks) {
  paragraph("A place's risk is the chance that it needs more than it has.")
}
