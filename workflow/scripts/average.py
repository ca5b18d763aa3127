from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.correlation import average

run_job(average, snakemake.output[0])
