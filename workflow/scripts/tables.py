from saddlewalk.startup import importing

with importing():
    from saddlewalk.logs import logging_to
    from saddlewalk.stages.tables import write_tables

with logging_to(snakemake.log[0]):
    write_tables()
