rule average:
    """One set of orbitals for all states, carried along the whole scan."""
    input:
        needs("average"),
    output:
        job_output("average"),
    log:
        job_log("average"),
    conda:
        ENVIRONMENT
    threads: threads("average")
    resources:
        mem_mb=memory("average"),
        runtime=minutes("average"),
    script:
        "../scripts/average.py"


rule correlation:
    """Second-order energies, and the mixing of the states, on a stretch of the scan."""
    input:
        needs("correlation"),
    output:
        job_output("correlation"),
    log:
        job_log("correlation"),
    conda:
        ENVIRONMENT
    threads: threads("correlation")
    resources:
        mem_mb=memory("correlation"),
        runtime=minutes("correlation"),
    script:
        "../scripts/correlation.py"
