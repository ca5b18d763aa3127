from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.geometry import relax

run_job(relax, snakemake.output[0])
