from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.geometry import crossing

run_job(crossing, snakemake.output[0])
