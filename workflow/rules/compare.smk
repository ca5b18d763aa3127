rule follow:
    """Solutions carried along the scan: their branches, and the events."""
    input:
        needs("follow"),
    output:
        job_output("follow"),
    log:
        job_log("follow"),
    conda:
        ENVIRONMENT
    threads: threads("follow")
    resources:
        mem_mb=memory("follow"),
        runtime=minutes("follow"),
    script:
        "../scripts/follow.py"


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
