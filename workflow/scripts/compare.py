from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.compare import compare

run_job(compare, snakemake.output[0])
