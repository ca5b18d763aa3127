rule batch:
    """Several short jobs of the other rules, in one process."""
    input:
        lambda wildcards: ancient(SCHEDULE.awaited(PLAN.batch(wildcards.job).needs)),
    output:
        batch_output(),
    log:
        job_log("batch"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.batch(wildcards.job).resources.at(attempt).mem_mb,
        runtime=lambda wildcards, attempt: PLAN.batch(wildcards.job).resources.at(attempt).minutes,
    script:
        "../scripts/batch.py"
