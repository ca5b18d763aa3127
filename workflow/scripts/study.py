from saddlewalk.startup import importing

with importing():
    from saddlewalk.logs import logging_to
    from saddlewalk.stages.study import write_study

with logging_to(snakemake.log[0]):
    write_study()
