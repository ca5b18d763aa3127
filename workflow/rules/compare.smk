rule compare:
    """Overlaps, and the choice of one solution for each root."""
    input:
        needs("compare"),
    output:
        job_output("compare"),
    log:
        job_log("compare"),
    conda:
        ENVIRONMENT
    threads: threads("compare")
    resources:
        mem_mb=memory("compare"),
        runtime=minutes("compare"),
    script:
        "../scripts/compare.py"
