"""The roots that a search goes for, and with what unless the user says otherwise."""

from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.optimizers.registry import FULL_PORTFOLIO
from saddlewalk.search.request import Target
from saddlewalk.spaces.definition import Space

KEEP = OptimizerChoice.plain("keep-character")
KEEP_NEAREST = OptimizerChoice(
    name=KEEP.name, label="keep-nearest", options={"weak_orbitals": "nearest"}
)
NEWTON = OptimizerChoice.plain("newton")
TRUST_REGION = OptimizerChoice.plain("trust-region")
# Where no point has the index, a walk would wander on, and rounding would decide where it ends.
IMPATIENT = TRUST_REGION.model_copy(update={"options": {"patience": 20}})
BY_INDEX = (OptimizerChoice.plain("mode-control"), IMPATIENT)
FOR_NAMED_STATES = (KEEP, KEEP_NEAREST)


def may_be_thrifty(space: Space) -> bool:
    """Tell whether one start can do. A restricted space has many solutions for each state."""
    return space.complete


def portfolio(thrifty: bool) -> tuple[OptimizerChoice, ...]:
    """Return the optimizers that run side by side for each root."""
    # One aims at an index and one at a wavefunction, so it means much if they agree.
    return (IMPATIENT, KEEP) if thrifty else tuple(map(OptimizerChoice.plain, FULL_PORTFOLIO))


def from_root_one(requested: dict[int, Target], thrifty: bool) -> tuple[Target, ...]:
    """Add the roots below a requested one: only they can expose it as a mere copy."""
    return tuple(
        requested.get(root)
        or Target(
            root=root, requested=False, optimizers=portfolio(thrifty) * (root > 1), rescue=True
        )
        for root in range(1, max(requested, default=0) + 1)
    )
