from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.correlation import correlation

run_job(correlation, snakemake.output[0])
