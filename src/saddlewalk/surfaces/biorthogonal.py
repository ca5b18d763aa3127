"""Two wavefunctions rewritten in orbitals ã and b with ⟨ã_p|b_q⟩ = δ_pq.

Matrix elements then follow the usual rules, with ã on the left of each integral and b on the
right. Such orbitals do not exist where the orbital overlap is singular. There the bra is first
split, exactly, into a sum of wavefunctions for which they do.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np
from pyscf.fci import cistring
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.linalg.singular_values import svd
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces.minors import sparse_minors, worth_sorting
from saddlewalk.surfaces.wavefunction import Wavefunction

MOST_DETERMINANTS = 12_000_000  # 14 electrons in 14 orbitals
_SINGULAR = 0.01  # dividing by a smaller singular value would cost too many digits
_ROUNDING = 1e-13  # of the largest singular value


class CompleteSpace(NamedTuple):
    """All determinants, of any irrep, over a common core and active space."""

    n_core: int
    n_active: int
    electrons: tuple[int, int]

    @classmethod
    def around(cls, *spaces: Space) -> CompleteSpace:
        """Return the smallest that holds the given spaces, which share spin and charge."""
        occupied = max(space.n_core + space.n_active for space in spaces)
        n_core = min(occupied - 1, *(space.n_core for space in spaces))
        alpha, beta = (n + spaces[0].n_core - n_core for n in spaces[0].spin_counts)
        return cls(n_core, occupied - n_core, (alpha, beta))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of α and of β strings."""
        return comb(self.n_active, self.electrons[0]), comb(self.n_active, self.electrons[1])

    @property
    def affordable(self) -> bool:
        return max(self.shape) ** 2 <= MOST_DETERMINANTS

    def addresses(self, space: Space) -> tuple[IntArray, IntArray]:
        """Return the α and the β string of each determinant of a space."""
        promoted = space.n_core - self.n_core
        alpha, beta = (
            cistring.strs2addr(self.n_active, count, (strings << promoted) | (2**promoted - 1))
            for count, strings in zip(self.electrons, csf_basis(space).determinants, strict=True)
        )
        return alpha, beta

    def embed(self, wavefunction: Wavefunction) -> Expansion:
        ci = np.zeros(self.shape)
        ci[self.addresses(wavefunction.space)] = csf_basis(wavefunction.space).expand(
            wavefunction.ci
        )
        occupied = wavefunction.orbitals[:, : self.n_core + self.n_active]
        return Expansion(occupied[:, : self.n_core], occupied[:, self.n_core :], ci)

    def substitute(self, ci: Array, matrix: Array) -> Array:
        """Return the coefficients over orbitals y of a CI vector over x_t = Σ_u matrix_tu y_u."""
        minors = {count: _string_minors(matrix, count) for count in set(self.electrons)}
        return np.ascontiguousarray(minors[self.electrons[0]].T @ ci @ minors[self.electrons[1]])


class Expansion(NamedTuple):
    """Orbitals, which need not be orthonormal, and coefficients over α and β strings."""

    core: Array
    active: Array
    ci: Array

    @property
    def occupied(self) -> Array:
        return np.hstack([self.core, self.active])


class Pair(NamedTuple):
    """A term of the bra, and the ket, in biorthogonal orbitals.

    Attributes:
        core_admixture: The ket's active orbitals have gained its core orbitals times this. That
            changes neither the ket nor its coefficients.
        span: Orthonormal columns that hold the bra's active orbitals, in all terms with this core.
            Those terms can then share one pass over the integrals.
    """

    bra: Expansion
    ket: Expansion
    core_admixture: Array
    span: Array


def biorthogonal_pairs(
    space: CompleteSpace, bra: Wavefunction, ket: Wavefunction, basis_overlap: Array
) -> Iterator[Pair]:
    """Yield pairs whose bras add up to ``bra``: one, unless the orbital overlap is singular."""
    if not space.affordable:
        raise MemoryError(
            "Couplings between states need the complete space of their active orbitals, and "
            f"{sum(space.electrons)} electrons in {space.n_active} orbitals are too many."
        )
    left, right = space.embed(bra), space.embed(ket)
    for core_weight, core in _regular_terms(left.core, right.core, basis_overlap):
        core_overlap = core.T @ basis_overlap @ right.core
        dual_core = core @ np.linalg.inv(core_overlap).T
        admixture = -dual_core.T @ basis_overlap @ right.active
        cleared = right._replace(active=right.active + right.core @ admixture)
        projected = left.active - dual_core @ (right.core.T @ basis_overlap @ left.active)
        terms = _regular_terms(projected, cleared.active, basis_overlap)
        u, values, _ = svd(np.hstack([active for _, active in terms]), full_matrices=False)
        span = u[:, values > _ROUNDING * values[0]]
        for weight, active in terms:
            matrix = active.T @ basis_overlap @ cleared.active
            factor = core_weight * weight * np.linalg.det(core_overlap) ** 2
            ci = factor * space.substitute(left.ci, matrix)
            term = Expansion(dual_core, active @ np.linalg.inv(matrix).T, ci)
            yield Pair(term, cleared, admixture, span)


def _regular_terms(left: Array, right: Array, basis_overlap: Array) -> list[tuple[float, Array]]:
    """Replace orbitals by a weighted list of orbitals that all overlap well with ``right``.

    Give each of the k orbitals without a partner t times its corresponding orbital. The
    wavefunction is a polynomial of degree 2k in t, so interpolation to t = 0 is exact.
    """
    u, values, vt = svd(left.T @ basis_overlap @ right)
    weak = values < _SINGULAR
    if not weak.any():
        return [(1.0, left)]
    shift = right @ np.linalg.solve(right.T @ basis_overlap @ right, vt[weak].T) @ u[:, weak].T
    count = 2 * int(weak.sum()) + 2  # even, so that no Chebyshev node lies at 0
    angles = (np.arange(count) + 0.5) * np.pi / count
    weights = (-1.0) ** np.arange(count) * np.tan(angles)  # of the barycentric formula
    terms = zip(weights / weights.sum(), np.cos(angles), strict=True)
    return [(float(weight), left + t * shift) for weight, t in terms]


def _string_minors(matrix: Array, electrons: int) -> Array | sparse.csr_array:
    """Return the minors of ``matrix`` between all strings; if dense, by Laplace's expansion."""
    size, minors = len(matrix), np.ones((1, 1))
    if worth_sorting(comb(size, electrons) ** 2):
        choices = np.asarray(cistring.gen_occslst(range(size), electrons), dtype=np.int64)
        if (few := sparse_minors(matrix, choices, choices)) is not None:
            return few
    for count in range(1, electrons + 1):
        strings = cistring.make_strings(range(size), count)
        filled = np.nonzero((strings[:, None] >> np.arange(size)) & 1)[1].reshape(-1, count)
        shorter = cistring.make_strings(range(size), count - 1)
        without = np.searchsorted(shorter, strings[:, None] ^ (1 << filled))
        first, rest = matrix[filled[:, 0]], minors[without[:, 0]]
        minors = np.zeros((len(strings),) * 2)
        for k in range(count):
            minors += (-1) ** k * first[:, filled[:, k]] * rest[:, without[:, k]]
    return minors
