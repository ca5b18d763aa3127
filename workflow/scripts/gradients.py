from saddlewalk.startup import importing

with importing():
    from saddlewalk.jobs.work import run_job
    from saddlewalk.stages.geometry import gradients

run_job(gradients, snakemake.output[0])
