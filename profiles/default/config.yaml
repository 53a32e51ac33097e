# Snakemake reads this by itself, because it lies beside the Snakefile.
keep-going: true # a job that fails does not cost the others' results
rerun-incomplete: true
scheduler: greedy # the default starts a linear-programming solver for each choice
show-failed-logs: true
