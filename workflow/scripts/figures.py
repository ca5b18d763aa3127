from saddlewalk.logs import logging_to
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.orbital_files import export_orbitals
from saddlewalk.reporting.report import write_report

with logging_to(snakemake.log[0]):
    draw_figures(".")
    export_orbitals(".")
    write_report(".")
