from saddlewalk.stages.follow import follow
from saddlewalk.stages.jobs import run_job

run_job(follow, snakemake.output[0])
