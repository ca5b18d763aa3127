from saddlewalk.startup import importing

with importing():
    from saddlewalk.stages.batch import run_batch

run_batch(snakemake.wildcards.job)
