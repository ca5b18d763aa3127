"""Refusing the dynamic correlation that cannot be computed, and the memory that the rest needs."""

from __future__ import annotations

from math import ceil, comb

from saddlewalk.campaign.plan import Plan
from saddlewalk.errors import InputError
from saddlewalk.inputs.settings import SHARED
from saddlewalk.spaces.definition import Space
from saddlewalk.storage.records import space_from_plain

_DENSITY_COPIES = 3  # that PySCF's CASPT2 holds of the four-particle density
_VECTOR_COPIES = 6  # that NEVPT2 holds of the vectors for all pairs of active orbitals
_ENTERING_ROOTS = 2


def check_correlation(plan: Plan, spaces: list[Space]) -> list[str]:
    """Raise InputError for what is not supported, and return remarks on the rest."""
    if not (settings := plan.campaign.correlation):
        return []
    method = settings.method.upper()
    if not all(space.complete for space in spaces):
        raise InputError(
            "correlation",
            f"{method} needs a complete space. Remove correlation, or the restrictions under "
            "'space'.",
        )
    if settings.orbitals == SHARED and not plan.shares_orbitals:
        problem = "CASPT2 takes each state's own orbitals. Write 'method: nevpt2'"
        if plan.names:
            problem = "an average holds roots, and no named states. Ask for roots"
        raise InputError("correlation.orbitals", f"{problem}, or 'orbitals: own'.")
    return [
        f"'{request.name}' gets no correlated energy: it has a core hole, and the many states "
        "below it give energy denominators that can vanish."
        for sector in plan.sectors
        for request in sector.named
        if request.core_hole
    ]


def correlation_megabytes(plan: Plan) -> int:
    """Return what the active space adds to the memory of a run."""
    if not (settings := plan.campaign.correlation):
        return 0
    numbers = 0
    for sector in plan.sectors:
        space = space_from_plain(sector.space)
        size, roots = space.n_active, len(sector.targets) + _ENTERING_ROOTS
        if settings.method == "caspt2":
            numbers = max(numbers, _DENSITY_COPIES * size**8)
        else:
            # Ladder operators lead up to two electrons nearer to half filling.
            strings = [
                max(comb(size, max(n + k, 0)) for k in (-1, 0, 1)) for n in space.spin_counts
            ]
            width = strings[0] * strings[1] / _irreps_reached(space)
            states = roots if plan.shares_orbitals else 1
            numbers = max(numbers, ceil(_VECTOR_COPIES * size**2 * states * width))
    return ceil(8 * numbers / 2**20)


def _irreps_reached(space: Space) -> int:
    products = {0}
    for irrep in space.active_irreps:
        products |= {irrep ^ space.active_irreps[0] ^ other for other in products}
    return len(products)


def check_correlation_memory(plan: Plan, megabytes: int, limit: float) -> None:
    """Refuse a space whose correlation, beside a run's ``megabytes``, exceeds ``limit`` GB."""
    needed = (megabytes + correlation_megabytes(plan)) / 1024
    if (settings := plan.campaign.correlation) and needed > limit:
        other = "take nevpt2" if settings.method == "caspt2" else "ask for fewer roots"
        raise InputError(
            "correlation",
            f"{settings.method.upper()} needs about {needed:.1f} GB in this space; the limit is "
            f"{limit:.1f} (by default, this machine's memory). Shrink the space, {other}, or add "
            f"'limits: {{memory_gb: {needed + 1:.0f}}}'.",
        )
