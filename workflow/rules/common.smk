ENVIRONMENT = "../../envs/environment.yaml"


wildcard_constraints:
    job="[A-Za-z0-9_.+-]+",


def needs(stage):
    return lambda wildcards: PLAN.job(stage, wildcards.job).needs


def threads(stage):
    return lambda wildcards: PLAN.job(stage, wildcards.job).resources.threads


def memory(stage):
    """Each retry doubles the request."""
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.mem_mb * 2 ** (
        attempt - 1
    )


def minutes(stage):
    return lambda wildcards, attempt: PLAN.job(stage, wildcards.job).resources.minutes * 2 ** (
        attempt - 1
    )
