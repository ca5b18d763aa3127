"""Rough time and memory of a calculation, for packing jobs and asking a scheduler."""

from __future__ import annotations

from typing import NamedTuple

from pyscf import df
from pyscf.symm.param import OPERATOR_TABLE

from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import MOST_STORED_FUNCTIONS, System
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.spaces.configurations import count_determinants
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.direct import is_large

FULL_CI_MB = 2048  # the most that a reference curve may take
_ITERATIONS = 15
_PRODUCTS_PER_ITERATION = 15
_BASE_MB = 250
_STATE_MB = 0.02  # a solution's evidence and rows


class Estimate(NamedTuple):
    """Of one optimizer run on one core."""

    seconds: float
    megabytes: int
    state_megabytes: float  # to keep one solution in memory


def fitting_functions(system: System) -> int:
    """Return the size of the auxiliary basis; 0 with exact integrals."""
    if isinstance(system, Molecule) and system.fitting_basis:
        return int(df.make_auxmol(system.to_pyscf(), system.fitting_basis).nao)
    return 0


def estimate_run(space: Space, functions: int, fitting_functions: int = 0) -> Estimate:
    """Estimate from operation counts. benchmarks/estimates.py checks the constants."""
    occupied, active = space.n_core + space.n_active, space.n_active
    pairs = functions * (functions + 1) // 2
    integrals = fitting_functions * pairs if fitting_functions else pairs**2 // 2
    stored = integrals if fitting_functions or functions <= MOST_STORED_FUNCTIONS else 0
    transformed = (2 * occupied**2 + 4 * active**2) * functions**2
    transformed += 0 if fitting_functions else occupied * functions**3
    determinants = count_determinants(space)
    links = determinants * sum(n * (active - n + 1) for n in space.spin_counts)
    intermediates = determinants * active * (active + 1) // 2
    filled = 1 / len(OPERATOR_TABLE[point_group(space.group).abelian])  # not zero by symmetry
    iteration = 2.5e-3 + (3e-10 + 1e-8 * filled) * (integrals + transformed)
    product, kernel = 2e-9 * (links + intermediates), 3 * links + 5 * intermediates
    if is_large(space):  # the direct kernel keeps only the symmetric singles of a few points
        product, kernel = 1e-8 * links, 3 * filled * intermediates
    iteration += _PRODUCTS_PER_ITERATION * (product + 2e-8 * active**4)
    numbers = 2.5 * stored + (0.6 + 1.4 * filled) * transformed
    numbers += kernel + 200 * determinants
    state = 8 * (functions**2 + determinants) / 2**20 + _STATE_MB
    return Estimate(_ITERATIONS * iteration, _BASE_MB + int(8 * numbers / 2**20), state)
