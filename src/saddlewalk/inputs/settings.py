"""The `convergence`, `census` and `limits` sections."""

from __future__ import annotations

from pydantic import Field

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


class Limits(Section):
    """Sizes past which a campaign is refused before anything is computed."""

    scan_points: PositiveInteger = Field(10_000, description="Most points in the scan.")
    determinants: PositiveInteger = Field(5_000_000, description="Most determinants in a state.")
    memory_gb: PositiveNumber | None = Field(None, description="Most memory for one job, in GB.")
