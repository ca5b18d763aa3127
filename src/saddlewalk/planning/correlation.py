"""Refusing the dynamic correlation that cannot be computed, and the cost of the rest."""

from __future__ import annotations

from math import ceil, comb, prod

from saddlewalk.campaign.plan import Plan
from saddlewalk.errors import InputError
from saddlewalk.inputs.settings import SHARED
from saddlewalk.planning.estimates import Estimate
from saddlewalk.spaces.definition import Space
from saddlewalk.storage.records import molecule_from_plain, space_from_plain

_DENSITY_COPIES = 3  # that PySCF's CASPT2 holds of the four-particle density
_VECTOR_COPIES = 6  # that NEVPT2 holds of the vectors for all pairs of active orbitals
_OUTER_COPIES = {"nevpt2": 3, "caspt2": 12}  # of the integrals with two occupied orbitals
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


def second_order_cost(plan: Plan, method: str, shared: bool = False) -> Estimate:
    """Return the seconds to correct all states at one point, and what that adds to the memory.

    Args:
        shared: Whether the roots of the average are corrected together as well.
    """
    functions, seconds, numbers = 0, 0.0, 0.0
    if plan.molecule:
        functions = molecule_from_plain(plan.molecule | (plan.points[0].geometry or {})).functions
    for sector in plan.sectors:
        space = space_from_plain(sector.space)
        together = (len(sector.targets) + _ENTERING_ROOTS) * shared
        each, held = _of_one_state(space, functions, method)
        seconds += each * (len(sector.requests) + together)
        outer = _OUTER_COPIES[method] * ((space.n_core + space.n_active) * functions) ** 2
        numbers = max(numbers, outer + held * max(together, 1))
    return Estimate(seconds, ceil(8 * numbers / 2**20))


def _of_one_state(space: Space, functions: int, method: str) -> tuple[float, float]:
    """Return seconds, and the numbers that the active space takes. The factors are measured."""
    size, pairs = space.n_active, (space.n_core + space.n_active) * functions
    # Ladder operators lead up to two electrons nearer to half filling.
    determinants = prod(
        max(comb(size, max(n + k, 0)) for k in (-1, 0, 1)) for n in space.spin_counts
    )
    if method == "caspt2":
        seconds = 0.3 + 2e-6 * pairs**2 + 1.5e-10 * determinants * size**6 + 2e-8 * size**8
        return seconds, _DENSITY_COPIES * size**8
    irreps = _irreps_reached(space)
    seconds = 0.02 + 3e-10 * pairs**2 * functions
    seconds += 3e-11 * determinants * size**4 * (functions / irreps + 3 * size)
    return seconds, _VECTOR_COPIES * size**2 * determinants / irreps


def correlation_cost(plan: Plan) -> Estimate:
    """Return the ``second_order_cost`` of the key `correlation`."""
    settings = plan.campaign.correlation
    return (
        second_order_cost(plan, settings.method, plan.shares_orbitals)
        if settings
        else Estimate(0, 0)
    )


def _irreps_reached(space: Space) -> int:
    products = {0}
    for irrep in space.active_irreps:
        products |= {irrep ^ space.active_irreps[0] ^ other for other in products}
    return len(products)


def check_correlation_memory(plan: Plan, megabytes: int, limit: float) -> None:
    """Refuse a space whose correlation, beside a run's ``megabytes``, exceeds ``limit`` GB."""
    needed = (megabytes + correlation_cost(plan).megabytes) / 1024
    if (settings := plan.campaign.correlation) and needed > limit:
        other = "take nevpt2" if settings.method == "caspt2" else "ask for fewer roots"
        raise InputError(
            "correlation",
            f"{settings.method.upper()} needs about {needed:.1f} GB in this space; the limit is "
            f"{limit:.1f} (by default, this machine's memory). Shrink the space, {other}, or add "
            f"'limits: {{memory_gb: {needed + 1:.0f}}}'.",
        )
