from saddlewalk.stages.jobs import run_job
from saddlewalk.stages.search import optimize

run_job(optimize, snakemake.output[0])
