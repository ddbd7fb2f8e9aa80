# Numbered as `Fault` in src/distribution/findings.h. <target> and <at> are filled in.
core_faults <- c(
  repeated_rows = "<target> has the same row more than once",
  missing_value = "<target> has a missing or infinite value<level>",
  bad_level = "<target> has a level that is missing or outside 0 to 1 (<at>)",
  conflicting_rows = "<target> has different values<level>",
  crossing_quantiles = "the quantiles of <target> cross<level> (see `sort_quantiles`)",
  not_amounts = "<target> has categories that are not amounts",
  bad_probability = "<target> has a probability outside 0 to 1<level>",
  falling_cdf = "the cdf of <target> falls at <at>",
  pmf_total = "the probabilities of <target> total <at>, not 1",
  negative_value = "<target> has a negative value (<at>), which lognormal tails cannot fit",
  unpaired_level = "<target> has no partner for level <at>, so it forms no central interval",
  rising_benefit = paste(
    "the marginal benefit of <target> is not decreasing near x = <at>,",
    "so a plan found by one price could be only a local optimum"
  ),
  rising_oracle_benefit = paste(
    "the oracle's marginal benefit for <target> is not decreasing near x = <at>:",
    "g must be concave"
  ),
  forced_surplus = paste(
    "a floor in `limits` pushes <target> beyond x = <at>, where more only adds to its loss;",
    "with a curved `g` and `alpha` below 1, no exact plan can then be found"
  ),
  no_packs = paste(
    "no whole packs were found that keep the limits on the group of <target> with a budget of <at>"
  ),
  unproven_packs = paste(
    "with a budget of <at>, the best plan in whole packs for <target> and the others is too hard",
    "to prove; score without `pack` and `integer`, against an oracle that may split packs"
  )
)

# `targets` and `types` are the name and output type of each finding's forecast.
describe_faults <- function(findings, targets, types) {
  at <- as.character(signif(findings$at, 6L))
  at[is.na(at)] <- "NA"
  noun <- c(quantile = " at level ", cdf = " at ", pmf = " at ")[types]
  level <- ifelse(is.na(noun), "", paste0(noun, at))
  vapply(seq_along(at), function(i) {
    text <- sub("<level>", level[i], core_faults[[findings$fault[i]]], fixed = TRUE)
    text <- sub("<at>", at[i], text, fixed = TRUE)
    parts <- regmatches(text, regexpr("<target>", text, fixed = TRUE), invert = TRUE)[[1L]]
    paste0(parts[1L], targets[i], parts[2L])
  }, "")
}
