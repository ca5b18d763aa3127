rule follow:
    """Solutions carried from point to point, within a stretch of the scan."""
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


rule join:
    """The stretches of one symmetry joined into branches, from their rows alone."""
    input:
        needs("join"),
    output:
        job_output("join"),
    log:
        job_log("join"),
    conda:
        ENVIRONMENT
    threads: threads("join")
    resources:
        mem_mb=memory("join"),
        runtime=minutes("join"),
    script:
        "../scripts/join.py"


rule compare:
    """Overlaps, the chosen states and their events, on a stretch of the scan."""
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
