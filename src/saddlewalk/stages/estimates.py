"""Rough time and memory of a calculation, for packing jobs and asking a scheduler."""

from __future__ import annotations

from typing import NamedTuple

from saddlewalk.hamiltonian.operator import MOST_STORED_FUNCTIONS
from saddlewalk.spaces.configurations import count_determinants
from saddlewalk.spaces.definition import Space

_ITERATIONS = 15
_PRODUCTS_PER_ITERATION = 15
_BASE_MB = 400


class Estimate(NamedTuple):
    """Of one optimizer run on one core."""

    seconds: float
    megabytes: int


def estimate_run(space: Space, functions: int, fitting_functions: int = 0) -> Estimate:
    """Estimate from operation counts, at about 10⁹ numbers moved per second."""
    occupied, active = space.n_core + space.n_active, space.n_active
    pairs = functions * (functions + 1) // 2
    integrals = fitting_functions * pairs if fitting_functions else pairs**2 // 2
    stored = integrals if fitting_functions or functions <= MOST_STORED_FUNCTIONS else 0
    transformed = (2 * occupied**2 + 4 * active**2) * functions**2
    transformed += 0 if fitting_functions else occupied * functions**3
    determinants = count_determinants(space)
    links = determinants * sum(n * (active - n + 1) for n in space.spin_counts)
    intermediates = determinants * active * (active + 1) // 2
    iteration = 4e-3 + 4e-9 * (integrals + transformed)
    iteration += _PRODUCTS_PER_ITERATION * (3e-9 * (links + intermediates) + 2e-8 * active**4)
    numbers = 3 * stored + 2 * transformed + 5 * links + 8 * intermediates + 300 * determinants
    return Estimate(_ITERATIONS * iteration, _BASE_MB + int(8 * numbers / 2**20))
