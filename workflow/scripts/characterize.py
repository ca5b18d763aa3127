from saddlewalk.jobs.work import run_job
from saddlewalk.stages.search import characterize

run_job(characterize, snakemake.output[0])
