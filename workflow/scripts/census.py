from saddlewalk.stages.census import census
from saddlewalk.stages.jobs import run_job

run_job(census, snakemake.output[0])
