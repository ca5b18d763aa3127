"""Rough time and memory of a calculation, for packing jobs and asking a scheduler."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from saddlewalk.arrays import IntArray
from saddlewalk.hamiltonian.blocked import blocked_numbers, blocking_pays
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import MOST_STORED_FUNCTIONS, System
from saddlewalk.hamiltonian.packed import pair_count
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.linalg.subspace import DENSE_LIMIT
from saddlewalk.spaces.configurations import count_determinants
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.direct import is_large
from saddlewalk.surfaces.paths import Path, Sizes, cheapest_path

FULL_CI_MB = 2048  # the most that a reference curve may take
# Steps, Hessian products and stored CI vectors of a typical run, for the lowest and a higher root.
_TYPICAL = {False: (10, 85, 100), True: (13, 150, 200)}
_BASE_MB = 145  # Python and the libraries
_FRAMES = 3  # a walk holds its start, its point and a trial step
_DETERMINANTS_PER_CSF = 3  # typically; counting the CSFs would mean listing them
_INTEGRAL = 1e-7  # seconds to compute one two-electron integral
_FITTING_BUFFER = 2**23  # numbers, beside the factors while they are computed


class Estimate(NamedTuple):
    """Of one optimizer run, or of another calculation, on one core."""

    seconds: float
    megabytes: int


class _Cost(NamedTuple):
    """Seconds for each step, for each Hessian product and once; and the numbers in memory."""

    step: float
    product: float
    numbers: float
    once: float = 0.0


def fitting_functions(system: System) -> int:
    """Return the size of the auxiliary basis; 0 with exact integrals."""
    if isinstance(system, Molecule) and system.fitting_basis:
        return replace(system, basis=system.fitting_basis).functions
    return 0


def fitted_megabytes(system: System) -> int:
    """Return the memory of the fitted integrals alone. Exact ones are kept only if they are few."""
    if not (isinstance(system, Molecule) and (auxiliary := fitting_functions(system))):
        return 0
    return 8 * auxiliary * pair_count(system.functions) // 2**20


def estimate_run(
    space: Space, shells: dict[str, int], fitting_functions: int = 0, excited: bool = False
) -> Estimate:
    """Estimate from operation counts. benchmarks/estimates.py checks the constants.

    Args:
        shells: How many the basis has of each species.
        excited: Whether the run is for a root above the lowest.
    """
    (steps, products, vectors), determinants = _TYPICAL[excited], count_determinants(space)
    every, core, active = (_by_irrep(space, dict(n)) for n in (shells, space.core, space.active))
    functions, occupied = int(every.sum()), core + active
    distinct = (fitting_functions or (pair_count(functions) + 1) // 2) * pair_count(functions)
    sizes = Sizes(
        functions,
        fitting_functions,
        stored=distinct if fitting_functions or functions <= MOST_STORED_FUNCTIONS else 0,
        occupied=int(occupied.sum()),
        active=space.n_active,
        sums=int(occupied.max()),
        rotations=int(core @ (every - core) + active @ (every - occupied)),
        csfs=determinants // _DETERMINANTS_PER_CSF,
    )
    by_irrep = every[every > 0].tolist()
    parts = _orbital_cost(sizes, by_irrep), _ci_cost(space, determinants, vectors, len(by_irrep))
    step, product, numbers, once = map(sum, zip(*parts, strict=True))
    if (variables := sizes.rotations + sizes.csfs) <= DENSE_LIMIT:
        step, product = step + 1e-4 * variables, 0.0  # the Hessian is built in full
    seconds = once + steps * step + products * product
    return Estimate(seconds, _BASE_MB + int(8 * (sizes.stored + numbers) / 2**20))


def _by_irrep(space: Space, shells: dict[str, int]) -> IntArray:
    """Count the orbitals of each abelian irrep."""
    counts, species = np.zeros(8, dtype=np.int64), point_group(space.group).species
    for name, count in shells.items():
        counts[list(species[name].irreps)] += count
    return counts


def _ci_cost(space: Space, determinants: int, vectors: int, irreps: int) -> _Cost:
    active = space.n_active
    links = determinants * sum(n * (active - n + 1) for n in space.spin_counts)
    intermediates = determinants * pair_count(active)
    product, kernel = 3.5e-9 * (links + intermediates), 2 * links + 3.5 * intermediates
    if is_large(space):  # the direct kernel keeps only the symmetric singles of a few points
        product, kernel, vectors = 1e-8 * links, 3 * intermediates / irreps, 160
    product += 2e-8 * active**4
    return _Cost(2 * product, 1e-3 + product, kernel + vectors * determinants)


def _orbital_cost(sizes: Sizes, by_irrep: list[int]) -> _Cost:
    """Add what the path does with a frame's integrals to what it takes to get them."""
    path, functions, squares = cheapest_path(sizes), sizes.functions, sizes.rotations**2
    source = _builds_cost(sizes) if path == Path.BUILDS else _transformation_cost(sizes, by_irrep)
    two_active = (sizes.active * functions) ** 2
    step = 3e-3 + 2e-10 * two_active * (sizes.active**2 + functions / max(sizes.active, 1))
    numbers = (2.0 * _FRAMES + 2) * two_active
    if path == Path.BLOCK:
        step, numbers = step + sizes.diagonalization, numbers + 6 * squares
    product = 0.0 if path == Path.BLOCK else 1e-3 + 1e-9 * two_active
    if sizes.fitting_functions:
        numbers = max(numbers, min(2 * sizes.stored, _FITTING_BUFFER) - source.numbers)
    return _Cost(
        source.step + step, source.product + product, source.numbers + numbers, source.once
    )


def _builds_cost(sizes: Sizes) -> _Cost:
    functions, occupied = sizes.functions, sizes.occupied
    if sizes.fitting_functions:
        half = sizes.fitting_functions * occupied * (functions + occupied)
        return _Cost(3 * sizes.fitted_pass, 1.6 * sizes.fitted_pass, 3 * half)
    if sizes.has_supermatrix:
        return _Cost(8 * sizes.supermatrix_pass, sizes.supermatrix_pass, 6 * sizes.stored)
    count = pair_count(functions) ** 2 / 2
    reading, per_density = (0.0 if sizes.stored else _INTEGRAL * count), 5e-9 * count
    step = 5 * reading + (3 + 1.5 * pair_count(sizes.active)) * per_density
    return _Cost(step, reading + 2 * per_density, 3 * (sizes.active * functions) ** 2)


def _transformation_cost(sizes: Sizes, by_irrep: list[int]) -> _Cost:
    functions, occupied, squares = sizes.functions, sizes.occupied, sizes.rotations**2
    result, product = sizes.sums * occupied * functions**2, 1e-9 * squares
    kept, passing = 2.4 * _FRAMES * squares, 2 * result + 4.8 * squares
    if sizes.fitting_functions:
        half = sizes.fitting_functions * (occupied + sizes.sums) * functions
        return _Cost(1.2 * sizes.fitted_transformation, product, kept + passing + result + half)
    if sizes.stored and blocking_pays(by_irrep):
        blocks = blocked_numbers(by_irrep)
        step = 1e-4 * len(by_irrep) ** 2 + 3e-9 * blocks + 2.5e-8 * result
        # Setting up holds a second, smaller copy of the blocks.
        numbers = blocks + max(0.6 * blocks, kept + passing)
        return _Cost(step, product, numbers, once=2.5e-8 * sizes.stored)
    count = pair_count(functions) ** 2 / 2
    step = (4e-9 if sizes.stored else _INTEGRAL) * count + 7e-10 * occupied**2 * functions**3
    passing = max(passing, 2 * result + 1.5 * (occupied * functions) ** 2)
    return _Cost(step, product, kept + passing)
