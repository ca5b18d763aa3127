rule spin_orbit:
    """Spin–orbit matrix elements between the states, on a stretch of the scan."""
    input:
        needs("spin_orbit"),
    output:
        job_output("spin_orbit"),
    log:
        job_log("spin_orbit"),
    conda:
        ENVIRONMENT
    threads: threads("spin_orbit")
    resources:
        mem_mb=memory("spin_orbit"),
        runtime=minutes("spin_orbit"),
    script:
        "../scripts/spin_orbit.py"
