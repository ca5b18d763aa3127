from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.spin_orbit import spin_orbit

run_job(spin_orbit, snakemake.output[0])
