"""The `convergence`, `census`, `correlation` and `limits` sections."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from saddlewalk.errors import InputError
from saddlewalk.inputs.section import Count, PositiveInteger, PositiveNumber, Section

# The default gradient norm, in hartree. The energy is then good to about its square.
STATIONARY_BELOW = 1e-6


class Convergence(Section):
    """When an optimizer stops."""

    gradient_norm: PositiveNumber = Field(
        STATIONARY_BELOW, description="Largest gradient norm of a stationary point, in hartree."
    )
    max_iterations: PositiveInteger | None = Field(
        None, description="Most iterations of one run; by default each optimizer's own."
    )


class Census(Section):
    """A seeded search for stationary points of any index."""

    starts: PositiveInteger = Field(200, description="Starts for each point and symmetry.")
    seed: Count = Field(1, description="Seed of the random starts.")


OWN, SHARED = "own", "shared"


class Correlation(Section):
    """Dynamic correlation for every state, by perturbation theory."""

    method: Literal["nevpt2", "caspt2"] = Field(
        "nevpt2", description="nevpt2 suits curves, and caspt2 vertical energies."
    )
    orbitals: Literal["auto", "own", "shared"] = Field(
        "auto", description="Each state's own, or one average for all; auto weighs both in a scan."
    )
    frozen_core: bool = Field(True, description="Leave the chemical core uncorrelated.")


class Limits(Section):
    """Sizes past which a campaign is refused before anything is computed."""

    scan_points: PositiveInteger = Field(10_000, description="Most points in the scan.")
    states: PositiveInteger = Field(1_000, description="Most states, and the highest root.")
    atoms: PositiveInteger = Field(1_000, description="Most atoms in a geometry.")
    basis_functions: PositiveInteger = Field(5_000, description="Most functions in the basis.")
    determinants: PositiveInteger = Field(5_000_000, description="Most determinants in a state.")
    memory_gb: PositiveNumber | None = Field(None, description="Most memory for one job, in GB.")

    def check(self, key: str, size: int, place: str, fix: str) -> None:
        """Refuse a size past the limit ``key``, with a fix and the way to allow it."""
        if size > (most := getattr(self, key)):
            raise InputError(
                place,
                f"there are {size} {key.replace('_', ' ')}; the limit is {most}. {fix}, or add "
                f"'limits: {{{key}: {size}}}'.",
            )
