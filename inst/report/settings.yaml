# Settings for the command `allocast`. See ?allocast::run_command and vignette("weekly").
hub: <hub>

# Fail, and leave the last page up, if a file cannot be read or a guess is in doubt.
strict: true

# The units to divide in the plan. By default, the total of the latest counts.
# budget: 5000

# The first round to rank.
# from: 2025-11-22
