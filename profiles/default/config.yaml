# Snakemake reads this by itself.
nolock: true  # the plan holds a lock of its own, which a killed run does not leave behind
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
quiet: [host, reason]
