"""The stage that computes the properties of the chosen states."""

from saddlewalk.stages.jobs import Work


def properties(work: Work) -> None:
    """Record the properties of the chosen states at each point of a pack."""
