from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.geometry import displace

run_job(displace, snakemake.output[0])
