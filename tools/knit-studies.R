# Knits the case studies from their live sources, with the installed allocast. Their data are in
# the folder that ALLOCAST_SHARED names.
shared <- normalizePath(Sys.getenv("ALLOCAST_SHARED", "../shared"), mustWork = TRUE)
Sys.setenv(
  ALLOCAST_OMICRON = file.path(shared, "omicron"),
  ALLOCAST_FLUSIGHT = file.path(shared, "flusight-2024")
)
setwd("vignettes")
knitr::opts_chunk$set(error = FALSE)
for (source in list.files(pattern = "[.]Rmd[.]orig$")) {
  knitr::knit(source, sub("[.]orig$", "", source), quiet = TRUE, envir = new.env())
}
invisible(file.copy("figures/flusight-skill-1.png", "../man/figures/skill.png", overwrite = TRUE))
