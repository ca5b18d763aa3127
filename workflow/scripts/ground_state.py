from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.search import ground_state

run_job(ground_state, snakemake.output[0])
