from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.compare import follow

run_job(follow, snakemake.output[0])
