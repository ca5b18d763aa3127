# A job's name holds a digest of all that it depends on; only tables and figures go by dates.
rerun-triggers: mtime
drop-metadata: true
rerun-incomplete: true
# Our jobs are alike, and the default scheduler would solve an integer program for each.
scheduler: greedy
