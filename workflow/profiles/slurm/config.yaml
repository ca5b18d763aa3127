# See docs/clusters.md. Arguments on the command line take precedence over these.
executor: slurm
jobs: 100  # queued or running at once
cores: 1024  # in all; otherwise threads are capped at the login node's cores
local-cores: 1  # tables and figures are made on the login node
retries: 2  # each with twice the memory and time
latency-wait: 60  # seconds, for a network file system to show a job's output
slurm-logdir: logs/slurm
slurm-init-seconds-before-status-checks: 10
# squeue works without accounting. `saddlewalk run` turns to sacct where there is some.
slurm-status-command: squeue

# As in the local profile.
rerun-triggers: mtime
drop-metadata: true
rerun-incomplete: true
scheduler: greedy
