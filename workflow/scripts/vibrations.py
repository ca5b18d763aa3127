from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.geometry import vibrations

run_job(vibrations, snakemake.output[0])
