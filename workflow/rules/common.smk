ENVIRONMENT = "../../envs/environment.yaml"


wildcard_constraints:
    job="[A-Za-z0-9_.+-]+",


def needs(stage):
    """A job's name holds a digest of all that it depends on, so dates say nothing."""
    return lambda wildcards: ancient(list(PLAN.job(stage, wildcards.job).needs))


def threads(stage):
    return lambda wildcards: PLAN.job(stage, wildcards.job).resources.threads


def memory(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.at(attempt).mem_mb


def minutes(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.at(attempt).minutes
