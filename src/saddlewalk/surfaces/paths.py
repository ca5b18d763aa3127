"""Three ways to the orbital Hessian, and the operation counts that choose among them.

Times are in seconds on one core; only their ratios matter here. N counts the basis functions.
"""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

from saddlewalk.hamiltonian.supermatrix import MOST_FUNCTIONS

_FLOP = 1 / 40e9  # in a product of narrow matrices
_UNPACK = 1.2e-9  # to spread one number of a packed matrix
_GATHER = 2.5e-8  # to assemble one element of the orbital block
_EIGH = 2e-10  # times the cube of a matrix's size
_CALL = 1e-3  # what Python adds to a Hessian product and to the iteration around it
_CI = 1.5e-8  # of a Hessian product, times CSFs and active orbitals squared
_PRODUCTS_PER_FRAME = 12
_PRODUCTS_SAVED = 10  # at each point, by a preconditioner that holds the exact orbital block
_MOST_TRANSFORMED = 2**25  # numbers, or 256 MB; or as many as the fitting factors, if that is more
_MOST_WHEN_EXACT = 2**28  # a build from exact integrals is so slow that 2 GB are worth it


class Path(StrEnum):
    """How a surface gets its orbital Hessian."""

    BLOCK = "block"  # from transformed integrals, as a matrix that is diagonalized
    INTEGRALS = "integrals"  # as products with transformed integrals
    BUILDS = "builds"  # as products by Coulomb and exchange builds


class Sizes(NamedTuple):
    """What the cost of a surface depends on.

    Attributes:
        fitting_functions: 0 with exact integrals.
        stored: How many numbers of the two-electron integrals are in memory.
        sums: Occupied orbitals of the fullest irrep.
    """

    functions: int
    fitting_functions: int
    stored: int
    occupied: int
    active: int
    sums: int
    rotations: int
    csfs: int

    @property
    def transformed(self) -> int:
        """The numbers that a transformation holds at once."""
        per_orbital = 3 * self.sums if self.stored else 2 * self.sums + 3 * self.occupied // 2
        return per_orbital * self.occupied * self.functions**2 + 4 * self.rotations**2

    @property
    def fitted_transformation(self) -> float:
        """The time for (kj|ab) and (ka|jb) from fitting factors, and for sorting them."""
        per_pair = 3 * self.fitting_functions * self.functions**2 + 4 * self.functions**3
        sorting = _GATHER * self.rotations**2
        return self.fitted_pass + _FLOP * self.sums * self.occupied * per_pair + sorting

    @property
    def fitted_pass(self) -> float:
        """The time of one build from fitting factors."""
        flops = 2 * self.occupied * (self.functions + 3 * self.occupied)
        return self.fitting_functions * self.functions * (_UNPACK * self.functions + _FLOP * flops)

    @property
    def has_supermatrix(self) -> bool:
        return bool(self.stored and not self.fitting_functions and self.functions <= MOST_FUNCTIONS)

    @property
    def supermatrix_pass(self) -> float:
        """The time of one build from a supermatrix, which has twice the distinct integrals."""
        return 2 * _UNPACK * self.stored + _CALL

    @property
    def diagonalization(self) -> float:
        """The time to build and diagonalize the orbital block."""
        return (_EIGH * self.rotations + _GATHER) * self.rotations**2


def cheapest_path(sizes: Sizes) -> Path:
    """Return the fastest path whose transformed integrals, if any, are not too many."""
    most = max(_MOST_TRANSFORMED, sizes.stored) if sizes.fitting_functions else _MOST_WHEN_EXACT
    if sizes.transformed > most:
        return Path.BUILDS
    builds = _PRODUCTS_PER_FRAME * (sizes.fitted_pass + _CALL)
    if sizes.fitting_functions and builds < sizes.fitted_transformation:
        return Path.BUILDS
    sorting = _GATHER * sizes.sums * sizes.occupied * sizes.functions**2
    if sizes.has_supermatrix and _PRODUCTS_PER_FRAME * sizes.supermatrix_pass < sorting:
        return Path.BUILDS
    product = _CALL + _CI * sizes.csfs * sizes.active**2
    return Path.BLOCK if sizes.diagonalization < _PRODUCTS_SAVED * product else Path.INTEGRALS
