# Knits the Omicron vignette from its live source, with the installed allocast. The data are
# downloaded, unless ALLOCAST_OMICRON names a copy.
setwd("vignettes")
knitr::opts_chunk$set(error = FALSE)
invisible(knitr::knit("omicron.Rmd.orig", "omicron.Rmd", quiet = TRUE))
invisible(file.copy("figures/omicron-budget-1.png", "../man/figures/budget.png", overwrite = TRUE))
