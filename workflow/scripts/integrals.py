from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.search import integrals

run_job(integrals, snakemake.output[0])
