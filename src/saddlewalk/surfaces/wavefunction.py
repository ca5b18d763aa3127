"""An MCSCF wavefunction apart from any Hamiltonian, and exact overlaps between two."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.linalg.singular_values import svd
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces.minors import all_minors, sparse_minors

_SINGULAR_CORE = 1e-3  # singular values below this are too small to divide by


@dataclass(frozen=True, eq=False)
class Wavefunction:
    """Orbitals (columns: core, active, virtual) and normalized CSF coefficients."""

    space: Space
    orbitals: Array
    ci: Array

    @property
    def occupied_orbitals(self) -> Array:
        return self.orbitals[:, : self.space.n_core + self.space.n_active]

    def string_matrix(self) -> sparse.csr_array:
        """Return the determinant coefficients as a matrix over α and β strings."""
        basis = csf_basis(self.space)
        (_, alpha), (_, beta) = basis.string_occupations
        return sparse.csr_array((basis.expand(self.ci), (alpha, beta)))

    def configuration_weights(self, most: int | None = None) -> list[tuple[str, float]]:
        """List each configuration, or the first few, with its weight, the heaviest first."""
        basis = csf_basis(self.space)
        weights = np.bincount(basis.configuration_of, self.ci**2)
        order = np.argsort(-weights.round(12), kind="stable")
        order = order[weights[order] > 0][:most]
        return [(self.space.describe(basis.configurations[k]), float(weights[k])) for k in order]

    def leading_occupations(self) -> list[int]:
        """Return the electrons in each active shell, in the heaviest configuration."""
        basis = csf_basis(self.space)
        weights = np.bincount(basis.configuration_of, self.ci**2)
        return list(basis.configurations[np.argmax(weights.round(8))].tolist())

    def active_density(self) -> Array:
        """Return ⟨E_tu⟩ over the active orbitals."""
        basis = csf_basis(self.space)
        kernel, expanded = basis.excitations, basis.expand(self.ci[None])
        t, u = kernel.symmetric_pairs()
        density = np.zeros((self.space.n_active,) * 2)
        density[t, u] = density[u, t] = basis.singles(kernel.excite(expanded, +1), +1) @ self.ci / 2
        return density

    def natural_shells(self) -> tuple[Array, Array]:
        """Return the electrons in each natural shell, and the active rotation that leads to them.

        Within each species the fullest comes first.
        """
        shells, density = self.space.active_shells, self.active_density()
        first = np.cumsum([0] + [shell.size for shell in shells])
        electrons, turn = np.zeros(len(shells)), np.eye(len(density))
        for name, _ in self.space.active:
            members = [k for k, shell in enumerate(shells) if shell.species.name == name]
            components = [
                np.ix_(c, c) for c in first[members] + np.arange(shells[members[0]].size)[:, None]
            ]
            values, vectors = np.linalg.eigh(-sum(density[c] for c in components))
            electrons[members] = -values
            for component in components:
                turn[component] = vectors
        return electrons, turn

    def natural_occupations(self) -> list[tuple[str, float]]:
        """List the natural shells by label, with their electrons."""
        pairs = zip(self.space.active_shells, self.natural_shells()[0], strict=True)
        return [(shell.label, float(electrons)) for shell, electrons in pairs]


def overlap(bra: Wavefunction, ket: Wavefunction, basis_overlap: Array) -> float:
    """Return ⟨bra|ket⟩ exactly, whatever their orbitals and active spaces, core included.

    Two determinants overlap by det(S_α) det(S_β), with S the overlap of their occupied orbitals.

    Args:
        basis_overlap: Between the basis functions of ``bra`` (rows) and those of ``ket``.
    """
    return float(projection(bra, ket.space, ket.orbitals, basis_overlap) @ ket.ci)


def projection(bra: Wavefunction, space: Space, orbitals: Array, basis_overlap: Array) -> Array:
    """Return the overlap of a wavefunction with every CSF of a space in the given orbitals."""
    spaces, basis = (bra.space, space), csf_basis(space)
    if len({(s.multiplicity, 2 * s.n_core + s.electrons) for s in spaces}) > 1:
        return np.zeros(basis.size)
    occupied = orbitals[:, : space.n_core + space.n_active]
    orbital_overlap = bra.occupied_orbitals.T @ basis_overlap @ occupied
    factor, reduced, eliminated = _eliminate_core(orbital_overlap, min(s.n_core for s in spaces))
    filled = [[_filled_orbitals(s, spin, eliminated) for s in spaces] for spin in (0, 1)]
    alpha = _minors(reduced, *filled[0])
    beta = alpha if all(map(np.array_equal, *filled)) else _minors(reduced, *filled[1])
    (_, rows), (_, columns) = basis.string_occupations
    strings = alpha.T @ (bra.string_matrix() @ beta)
    strings = strings.toarray() if sparse.issparse(strings) else strings
    return basis.project(factor**2 * strings[rows, columns])


def _eliminate_core(matrix: Array, n_core: int) -> tuple[float, Array, int]:
    """Take the core out of every determinant at once, by a Schur complement.

    Core orbitals that have almost no partner on the other side stay in.
    """
    u, values, vt = svd(matrix[:n_core, :n_core])
    matrix = matrix.copy()
    matrix[:n_core] = u.T @ matrix[:n_core]
    matrix[:, :n_core] = matrix[:, :n_core] @ vt.T
    n = int((values > _SINGULAR_CORE).sum())
    complement = matrix[n:, n:] - matrix[n:, :n] / values[:n] @ matrix[:n, n:]
    return float(values[:n].prod()), complement, n


def _filled_orbitals(space: Space, spin: int, eliminated: int) -> IntArray:
    """Return, for each string, its orbitals among those that were not eliminated."""
    strings = csf_basis(space).string_occupations[spin][0]
    filled = np.hstack([np.ones((len(strings), space.n_core - eliminated)), strings])
    return np.nonzero(filled)[1].reshape(len(strings), -1)


def _minors(matrix: Array, rows: IntArray, columns: IntArray) -> Array | sparse.csr_array:
    """Return the determinant of ``matrix`` for each choice of rows and each choice of columns."""
    if (few := sparse_minors(matrix, rows, columns)) is not None:
        return few
    return all_minors(matrix, rows, columns)
