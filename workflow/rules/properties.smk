rule properties:
    """Dipoles, state interaction, responses and reference energies of the chosen states."""
    input:
        needs("properties"),
    output:
        job_output("properties"),
    log:
        job_log("properties"),
    conda:
        ENVIRONMENT
    threads: threads("properties")
    resources:
        mem_mb=memory("properties"),
        runtime=minutes("properties"),
    script:
        "../scripts/properties.py"
