localrules:
    tables,
    figures,


rule tables:
    """All jobs' rows, as CSV, Markdown and LaTeX."""
    input:
        "plan.json",
        [job.output for job in PLAN.jobs],
    output:
        expand("tables/{name}.csv", name=["states", "solutions", "runs", "overlaps"]),
    log:
        "logs/tables.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/tables.py"


rule figures:
    """The figures, the chosen states' orbitals, and the report."""
    input:
        rules.tables.output,
    output:
        "report.html",
    log:
        "logs/figures.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/figures.py"
