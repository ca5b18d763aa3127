"""The orthonormal basis of spin- and symmetry-adapted functions of a space."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.linalg.conventions import ROUNDED_ZERO
from saddlewalk.spaces.configurations import orbital_occupations
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.direct import DirectExcitations, is_large
from saddlewalk.spaces.excitations import Excitations
from saddlewalk.spaces.momentum import momentum_functions
from saddlewalk.spaces.spin import Determinants, SpinExpansion


class CsfBasis:
    """CSFs as a sparse map to determinants. CI vectors are rows.

    Args:
        direct: Whether to use the direct kernel; by default, if the space is large.

    Attributes:
        size: The number of CSFs, which may be zero.
        configurations: The distinct shell occupations, shape (n, active shells).
        configuration_of: For each CSF, its row of ``configurations``.
    """

    def __init__(self, space: Space, direct: bool | None = None) -> None:
        self.space = space
        self.direct = is_large(space) if direct is None else direct
        if self.direct and not space.complete:
            raise ValueError("The direct kernel needs a complete space.")
        self._excited: dict[int, Array] = {}
        occupations = orbital_occupations(space)
        if not len(occupations):
            self.size = 0
            return
        sizes = [shell.size for shell in space.active_shells]
        shell_of = np.repeat(np.eye(len(sizes), dtype=np.int8), sizes, axis=0)
        self.configurations, classes = np.unique(
            occupations @ shell_of, axis=0, return_inverse=True
        )
        spins, functions = SpinExpansion(occupations, space.multiplicity), None
        self.determinants = spins.determinants
        self.configuration_of: IntArray = classes[spins.owners]
        if space.symmetry.momentum is not None:
            functions, self.configuration_of = momentum_functions(
                space, occupations, classes, spins.owners
            )
        self.size = len(self.configuration_of)
        # The map is a sparse matrix. In a large space the spin coupling, its bulk, stays apart.
        self._spins = spins if self.direct else None
        if not self.direct:
            functions = spins.matrix() if functions is None else spins.matrix() @ functions
        self._expansion = (
            sparse.eye_array(self.size, format="csr") if functions is None else functions
        )
        self._projection = sparse.csr_array(self._expansion.T)

    @cached_property
    def excitations(self) -> Excitations | DirectExcitations:
        space = self.space
        if self.direct:
            return DirectExcitations(space)
        return Excitations(
            self.determinants,
            space.active_irreps,
            space.symmetry.irreps[0],
            space.multiplicity == 1,
        )

    def singles(self, intermediates: Array, parity: int) -> Array:
        """Return O_P|c⟩ within the space, shape (symmetric pairs, CSFs), for one vector c."""
        if isinstance(kernel := self.excitations, Excitations):
            return self.project(kernel.within_space(intermediates))
        rows = map(self.project, kernel.singles(intermediates[0], parity))
        return np.fromiter(rows, (float, (self.size,)), len(kernel.symmetric_pairs()[0]))

    @cached_property
    def string_occupations(self) -> list[tuple[Array, IntArray]]:
        """For α and β: the distinct strings as rows of 0 and 1, and each determinant's row."""
        distinct = [np.unique(strings, return_inverse=True) for strings in self.determinants]
        orbitals = np.arange(self.space.n_active)
        return [(((s[:, None] >> orbitals) & 1).astype(float), rows) for s, rows in distinct]

    def excited_functions(self, parity: int) -> Array:
        """Return the intermediates of every CSF, as rows. For small bases only."""
        if parity not in self._excited:
            self._excited[parity] = self.excitations.excite(self.expand(np.eye(self.size)), parity)
        return self._excited[parity]

    def matrix_of(self, tensor: Array) -> Array:
        """Return Σ T_pqrs E_pq E_rs in full. T must be symmetric within and between its pairs."""
        lower = (self._coupling_coefficients @ tensor.ravel()).reshape(self.size, self.size)
        return np.asarray(lower + lower.T)

    @cached_property
    def _coupling_coefficients(self) -> sparse.csr_array:
        """⟨I|O_P O_Q|J⟩ for I ≥ J, with rows (I, J) and columns (P, Q); the diagonal is halved."""
        kernel = self.excitations
        assert isinstance(kernel, Excitations)
        orbitals, shape = kernel.orbitals, (self.size**2, kernel.orbitals**4)
        total = sparse.csr_array(shape)
        for block in kernel.blocks:
            reached = (
                block.of(self.excited_functions(+1)) * np.where(block.p == block.q, 0.5, 1)[:, None]
            )
            rows = sparse.csr_array(reached.reshape(-1, reached.shape[2]))
            products = sparse.coo_array(rows @ rows.T)
            (i, j), (p, q) = np.divmod(products.coords, len(block.p))
            pairs, kept = (
                block.p * orbitals + block.q,
                (i >= j) & (abs(products.data) > ROUNDED_ZERO),
            )
            values = products.data * np.where(i == j, 0.5, 1)
            places = (i * self.size + j)[kept], (pairs[p] * orbitals**2 + pairs[q])[kept]
            total += sparse.csr_array((values[kept], places), shape)
        return total

    def expand(self, vectors: Array) -> Array:
        """Turn CSF coefficients into determinant coefficients."""
        expanded = (self._expansion @ vectors.T).T
        return self._spins.expand(expanded) if self._spins else expanded

    def project(self, vectors: Array) -> Array:
        """Turn determinant coefficients into CSF coefficients."""
        vectors = self._spins.project(vectors) if self._spins else vectors
        return (self._projection @ vectors.T).T

    def average(self, values: Array) -> Array:
        """Average a value per determinant over each CSF, with the squared coefficients."""
        return self._squares @ (self._spins.average(values) if self._spins else values)

    @cached_property
    def _squares(self) -> sparse.csr_array:
        return self._projection.power(2)

    def from_determinants(self, determinants: Determinants, coefficients: Array) -> Array:
        """Project an expansion over any list of determinants onto this basis."""
        if all(map(np.array_equal, self.determinants, determinants)):
            return self.project(coefficients.astype(float))
        count = len(self.determinants.alpha)
        alpha, beta = (
            np.unique(np.concatenate(both), return_inverse=True)[1]
            for both in zip(self.determinants, determinants, strict=True)
        )
        _, position = np.unique(alpha * len(beta) + beta, return_inverse=True)
        values = np.bincount(position[count:], coefficients, minlength=position.max() + 1)
        return self.project(values[position[:count]].astype(float))


def csf_basis(space: Space) -> CsfBasis:
    """Return the basis of a space. It does not depend on the geometry, so it is built once."""
    return (_small_basis if space.n_active <= _SMALL else _large_basis)(space)


# A campaign has many symmetries, and each survey has a wide space that must not displace them.
_SMALL = 8  # active orbitals
_small_basis, _large_basis = (lru_cache(kept)(CsfBasis) for kept in (32, 8))
