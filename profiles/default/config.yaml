scheduler: greedy  # a tenth of the default's overhead a job
keep-going: true
rerun-incomplete: true
keep-incomplete: true  # our files appear whole or not at all, so a failed job's are the old ones
