from saddlewalk.stages.compare import compare
from saddlewalk.stages.jobs import run_job

run_job(compare, snakemake.output[0])
