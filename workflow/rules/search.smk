# Later stages have priority, so that scan points finish, and give up their integral files,
# before new ones begin.


rule integrals:
    """Integrals and SCF orbitals."""
    input:
        needs("integrals"),
    output:
        job_output("integrals"),
    log:
        job_log("integrals"),
    conda:
        ENVIRONMENT
    threads: threads("integrals")
    resources:
        mem_mb=memory("integrals"),
        runtime=minutes("integrals"),
    script:
        "../scripts/integrals.py"


rule ground_state:
    """The lowest root of one symmetry, and the starting orbitals."""
    input:
        needs("ground_state"),
    output:
        job_output("ground_state"),
    log:
        job_log("ground_state"),
    priority: 1
    conda:
        ENVIRONMENT
    threads: threads("ground_state")
    resources:
        mem_mb=memory("ground_state"),
        runtime=minutes("ground_state"),
    script:
        "../scripts/ground_state.py"


rule optimize:
    """One optimizer on one root, from every start."""
    input:
        needs("optimize"),
    output:
        job_output("optimize"),
    log:
        job_log("optimize"),
    priority: 2
    conda:
        ENVIRONMENT
    threads: threads("optimize")
    resources:
        mem_mb=memory("optimize"),
        runtime=minutes("optimize"),
    script:
        "../scripts/optimize.py"


rule census:
    """A share of the seeded starts that look for every stationary point."""
    input:
        needs("census"),
    output:
        job_output("census"),
    log:
        job_log("census"),
    priority: 3
    conda:
        ENVIRONMENT
    threads: threads("census")
    resources:
        mem_mb=memory("census"),
        runtime=minutes("census"),
    script:
        "../scripts/census.py"


rule characterize:
    """The distinct stationary points, and the evidence on each."""
    input:
        needs("characterize"),
    output:
        job_output("characterize"),
    log:
        job_log("characterize"),
    priority: 4
    conda:
        ENVIRONMENT
    threads: threads("characterize")
    resources:
        mem_mb=memory("characterize"),
        runtime=minutes("characterize"),
    script:
        "../scripts/characterize.py"
