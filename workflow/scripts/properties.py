from saddlewalk.stages.jobs import run_job
from saddlewalk.stages.properties import properties

run_job(properties, snakemake.output[0])
