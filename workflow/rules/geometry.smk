rule gradients:
    """The nuclear gradients of the chosen states."""
    input:
        needs("gradients"),
    output:
        job_output("gradients"),
    log:
        job_log("gradients"),
    conda:
        ENVIRONMENT
    threads: threads("gradients")
    resources:
        mem_mb=memory("gradients"),
        runtime=minutes("gradients"),
    script:
        "../scripts/gradients.py"


rule relax:
    """One state taken to its nearest minimum, with a checkpoint at every step."""
    input:
        needs("relax"),
    output:
        job_output("relax"),
    log:
        job_log("relax"),
    conda:
        ENVIRONMENT
    threads: threads("relax")
    resources:
        mem_mb=memory("relax"),
        runtime=minutes("relax"),
    script:
        "../scripts/relax.py"


rule displace:
    """A share of the displaced geometries that a state's vibrations need."""
    input:
        needs("displace"),
    output:
        job_output("displace"),
    log:
        job_log("displace"),
    conda:
        ENVIRONMENT
    threads: threads("displace")
    resources:
        mem_mb=memory("displace"),
        runtime=minutes("displace"),
    script:
        "../scripts/displace.py"


rule vibrations:
    """The harmonic modes at a relaxed geometry, and the way down from a saddle point."""
    input:
        needs("vibrations"),
    output:
        job_output("vibrations"),
    log:
        job_log("vibrations"),
    conda:
        ENVIRONMENT
    threads: threads("vibrations")
    resources:
        mem_mb=memory("vibrations"),
        runtime=minutes("vibrations"),
    script:
        "../scripts/vibrations.py"


rule crossing:
    """The lowest point at which two states have the same energy."""
    input:
        needs("crossing"),
    output:
        job_output("crossing"),
    log:
        job_log("crossing"),
    conda:
        ENVIRONMENT
    threads: threads("crossing")
    resources:
        mem_mb=memory("crossing"),
        runtime=minutes("crossing"),
    script:
        "../scripts/crossing.py"
