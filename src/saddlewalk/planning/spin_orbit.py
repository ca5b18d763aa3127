"""Refusing the spin–orbit coupling that cannot be computed, and telling where it is poor."""

from __future__ import annotations

import itertools

from saddlewalk.campaign.plan import Plan
from saddlewalk.errors import InputError
from saddlewalk.spaces.definition import Space
from saddlewalk.spin_orbit.accuracy import cautions
from saddlewalk.surfaces.biorthogonal import CompleteSpace


def check_spin_orbit(plan: Plan, spaces: list[Space]) -> list[str]:
    """Raise InputError for what is not supported, and return remarks on the rest."""
    if not plan.campaign.spin_orbit:
        return []
    if not plan.molecule:
        raise InputError(
            "spin_orbit", "a model has no spin–orbit integrals. Remove the key, or give a molecule."
        )
    if replaced := plan.molecule["ecp"]:
        raise InputError(
            "spin_orbit",
            f"the coupling arises near the nucleus, but the basis has a core potential for "
            f"{', '.join(replaced)}. Choose an all-electron basis such as x2c-SVPall, with "
            "'relativistic: x2c'.",
        )
    ascending = sorted(spaces, key=lambda space: space.multiplicity)
    pairs = itertools.combinations_with_replacement(ascending, 2)
    if not all(CompleteSpace.around(*pair).affordable for pair in pairs):
        raise InputError(
            "spin_orbit",
            "couplings need the complete space of the active orbitals, which is too large here. "
            "Take fewer active orbitals, or remove the key.",
        )
    if plan.campaign.correlation and any(r.core_hole for s in plan.sectors for r in s.named):
        raise InputError(
            "spin_orbit",
            "a state with a core hole has no correlated energy to put on the diagonal. Remove "
            "correlation, or that state.",
        )
    return cautions(plan.molecule["symbols"])
