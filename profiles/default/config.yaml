scheduler: greedy  # a tenth of the default's overhead a job
keep-going: true
rerun-incomplete: true
