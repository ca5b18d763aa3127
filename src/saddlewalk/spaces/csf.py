"""The orthonormal basis of spin- and symmetry-adapted functions of a space."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.configurations import orbital_occupations
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.excitations import Excitations
from saddlewalk.spaces.momentum import momentum_functions
from saddlewalk.spaces.spin import Determinants, expand_in_determinants


class CsfBasis:
    """CSFs as a sparse map to determinants. CI vectors are rows.

    Attributes:
        size: The number of CSFs, which may be zero.
        configurations: The distinct shell occupations, shape (n, active shells).
        configuration_of: For each CSF, its row of ``configurations``.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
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
        self.determinants, expansion, owners = expand_in_determinants(
            occupations, space.multiplicity
        )
        self.configuration_of: IntArray = classes[owners]
        if space.symmetry.momentum is not None:
            functions, self.configuration_of = momentum_functions(
                space, self.determinants, expansion, self.configuration_of
            )
            expansion = expansion @ functions
        self._expansion = expansion
        self._projection = sparse.csr_array(expansion.T)
        self.size = expansion.shape[1]

    @cached_property
    def excitations(self) -> Excitations:
        space = self.space
        return Excitations(
            self.determinants,
            space.active_irreps,
            space.symmetry.irreps[0],
            space.multiplicity == 1,
        )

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

    def expand(self, vectors: Array) -> Array:
        """Turn CSF coefficients into determinant coefficients."""
        return (self._expansion @ vectors.T).T

    def project(self, vectors: Array) -> Array:
        """Turn determinant coefficients into CSF coefficients."""
        return (self._projection @ vectors.T).T

    def average(self, values: Array) -> Array:
        """Average a value per determinant over each CSF, with the squared coefficients."""
        return self._squares @ values

    @cached_property
    def _squares(self) -> sparse.csr_array:
        return self._projection.power(2)

    def from_determinants(self, determinants: Determinants, coefficients: Array) -> Array:
        """Project an expansion over any list of determinants onto this basis."""
        count = len(self.determinants.alpha)
        alpha, beta = (
            np.unique(np.concatenate(both), return_inverse=True)[1]
            for both in zip(self.determinants, determinants, strict=True)
        )
        _, position = np.unique(alpha * len(beta) + beta, return_inverse=True)
        values = np.bincount(position[count:], coefficients, minlength=position.max() + 1)
        return self.project(values[position[:count]].astype(float))


@lru_cache(maxsize=8)
def csf_basis(space: Space) -> CsfBasis:
    """Return the basis of a space. It does not depend on the geometry, so it is built once."""
    return CsfBasis(space)
