"""The `convergence` and `limits` sections."""

from __future__ import annotations

from pydantic import Field

from saddlewalk.campaign.section import PositiveInteger, PositiveNumber, Section


class Convergence(Section):
    """When an optimizer stops."""

    gradient_norm: PositiveNumber = Field(
        1e-6, description="Largest gradient norm of a stationary point, in hartree."
    )
    max_iterations: PositiveInteger | None = Field(
        None, description="Most iterations of one run; by default each optimizer's own."
    )


class Limits(Section):
    """Sizes past which a campaign is refused before anything is computed."""

    scan_points: PositiveInteger = Field(10_000, description="Most points in the scan.")
    determinants: PositiveInteger = Field(5_000_000, description="Most determinants in a state.")
    memory_gb: PositiveNumber | None = Field(None, description="Most memory for one job, in GB.")
