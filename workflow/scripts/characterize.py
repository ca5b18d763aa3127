from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.search import characterize

run_job(characterize, snakemake.output[0])
