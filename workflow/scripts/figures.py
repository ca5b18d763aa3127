from saddlewalk.startup import importing

with importing():
    from saddlewalk.logs import logging_to
    from saddlewalk.reporting.presentation import present

with logging_to(snakemake.log[0]):
    present()
