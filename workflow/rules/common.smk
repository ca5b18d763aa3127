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
    return lambda wildcards: PLAN.job(stage, wildcards.job).resources.threads


def memory(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.at(attempt).mem_mb


def minutes(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.at(attempt).minutes
