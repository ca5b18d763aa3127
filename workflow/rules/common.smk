from snakemake.settings.types import DeploymentMethod

# The rules name this only as a record. A job must run the installation that made the plan, whose
# versions are part of every result's name, so Snakemake is not to build another.
ENVIRONMENT = "../../envs/environment.yaml"

if DeploymentMethod.CONDA in (methods := set(workflow.deployment_settings.deployment_method)):
    workflow.deployment_settings.deployment_method = methods - {DeploymentMethod.CONDA}
    logger.warning("Conda deployment is ignored: jobs use the installation that started them.")


wildcard_constraints:
    job="[A-Za-z0-9_.+-]+",


def needs(stage):
    """A job's name holds a digest of all that it depends on, so dates say nothing."""
    return lambda wildcards: ancient(SCHEDULE.awaited(PLAN.job(stage, wildcards.job).needs))


def threads(stage):
    """A cluster is asked for what a job needs. On one machine, it gets what would lie idle."""

    def count(wildcards):
        job = PLAN.job(stage, wildcards.job)
        if workflow.non_local_exec or workflow.remote_exec:
            return job.resources.threads
        return PLAN.local_threads(job, workflow.cores)

    return count


def memory(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.at(attempt).mem_mb


def minutes(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.at(attempt).minutes
