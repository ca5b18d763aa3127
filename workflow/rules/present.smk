localrules:
    tables,
    figures,


rule tables:
    """All jobs' rows, as CSV, Markdown and LaTeX."""
    input:
        "plan.json",
        lambda _: SCHEDULE.awaited(PLAN.by_output),
    output:
        expand("tables/{name}.csv", name=["states", "solutions", "runs", "overlaps"]),
    log:
        TABLES_LOG,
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
        FIGURES_LOG,
    conda:
        ENVIRONMENT
    script:
        "../scripts/figures.py"
