# A job's name holds a digest of all that it depends on, so only dates need comparing.
rerun-triggers: mtime
rerun-incomplete: true
# Our jobs are alike, and the default scheduler would solve an integer program for each.
scheduler: greedy
