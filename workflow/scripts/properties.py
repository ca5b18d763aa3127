from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.properties import properties

run_job(properties, snakemake.output[0])
