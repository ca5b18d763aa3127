from saddlewalk.stages.properties import properties
from saddlewalk.stages.jobs import run_job

run_job(properties, snakemake.output[0])
