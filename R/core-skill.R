# The way to src/scoring/skill.h and skill_evidence.h, which say what these return.

# `round` numbers each task's column of `counts`, which has a row per draw.
core_log_skills <- function(scores, round, counts, reference, through_reference) {
  call_core(cpp_log_skills(scores, round - 1L, counts, reference - 1L, through_reference))
}

core_evidence_against <- function(log_skill, errors) {
  call_core(cpp_evidence_against(log_skill, errors))
}
