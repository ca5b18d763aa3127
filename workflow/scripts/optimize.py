from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.search import optimize

run_job(optimize, snakemake.output[0])
