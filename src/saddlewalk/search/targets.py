"""The roots that a search goes for, and with what unless the user says otherwise."""

from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.optimizers.registry import DEFAULT_PORTFOLIO
from saddlewalk.search.request import Target

PORTFOLIO = tuple(map(OptimizerChoice.plain, DEFAULT_PORTFOLIO))


def from_root_one(requested: dict[int, Target]) -> tuple[Target, ...]:
    """Add the roots below a requested one: only they can expose it as a mere copy."""
    return tuple(
        requested.get(root)
        or Target(root=root, requested=False, optimizers=PORTFOLIO if root > 1 else (), rescue=True)
        for root in range(1, max(requested) + 1)
    )
