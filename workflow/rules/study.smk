localrules:
    study,
    study_figures,


rule study:
    """A model study's tables, and the list of its plots."""
    input:
        ancient("plan.json"),  # a changed plan deletes the output
    output:
        STUDY_FILE,
    log:
        STUDY_LOG,
    conda:
        ENVIRONMENT
    script:
        "../scripts/study.py"


rule study_figures:
    """The figures and the report, from the tables alone."""
    input:
        "plan.json",
        rules.study.output,
    output:
        "report.html",
    log:
        FIGURES_LOG,
    conda:
        ENVIRONMENT
    script:
        "../scripts/figures.py"
