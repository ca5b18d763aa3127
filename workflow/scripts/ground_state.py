from saddlewalk.stages.jobs import run_job
from saddlewalk.stages.search import ground_state

run_job(ground_state, snakemake.output[0])
