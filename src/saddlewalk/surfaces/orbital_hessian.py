"""Derivatives of the energy by orbital rotations, at fixed CI coefficients.

Indices and the parity η are those of ``frame``.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.packed import pair_count
from saddlewalk.linalg.conventions import conventional_eigh
from saddlewalk.linalg.rectangles import Rectangle, Rectangles
from saddlewalk.linalg.subspace import Diagonalized, Preconditioner
from saddlewalk.surfaces.frame import Densities, Frame
from saddlewalk.surfaces.frame_integrals import TransformedIntegrals, combined
from saddlewalk.surfaces.paths import Path

_VECTORS = 8  # that share a pass over the integrals; more gain no speed, and take memory


def orbital_gradient(frame: Frame, densities: Densities) -> Array:
    """Return ∂E/∂κ_ap = 2(F_ap − F_pa) for the non-redundant rotations."""
    surface = frame.surface
    return surface.rotations.from_pairs(
        2 * frame.generalized_fock(densities)[surface.layout.pairs], +1
    )


class OrbitalHessian:
    """The orbital block of 2(A − ηB).

    The second-order energy is Σ x_ap Y_ap,bq x_bq − tr(xᵀ F x), with F the generalized Fock
    matrix and Y_ap,bq = h_ab D_pq + Σ (ab|rs) d_pqrs + Σ (ar|bs) (η d_prqs + d_prsq).

    Args:
        crossed: d_tuvw + η d_tuwv over the active orbitals.
    """

    def __init__(self, frame: Frame, densities: Densities, crossed: Array, parity: int) -> None:
        self._frame, self._densities, self._parity = frame, densities, parity
        self._crossed = parity * crossed.transpose(0, 2, 1, 3)
        self._layout, self._rotations = frame.surface.layout, frame.surface.rotations
        self._fock = frame.inactive_fock + frame.active_fock(densities.one)
        generalized = frame.generalized_fock(densities, self._fock)
        self._generalized = (generalized + generalized.T) / 2

    def _between_active(self, pairs: Array) -> Array:
        """Return Σ_tu w_tu Y_at,bu as a matrix over a and b, for each matrix w of weights."""
        frame, (one, two) = self._frame, self._densities
        result = np.tensordot(np.tensordot(pairs, two / 2, 2), frame.coulomb, 2)
        result += np.tensordot(np.tensordot(pairs, self._crossed, 2), frame.exchange, 2)
        result += np.multiply.outer(np.tensordot(pairs, one, 2), frame.inactive_fock)
        return result

    @cached_property
    def _active_block(self) -> Array:
        """Y between the pairs (a, t)."""
        layout, n = self._layout, self._layout.n_active
        a, p = (index[layout.core_pairs :] for index in layout.pairs)
        t, block = p - layout.n_core, np.empty((len(a), len(a)))
        first, second = np.tril_indices(n)
        matrices = self._between_active(np.eye(n)[first, :, None] * np.eye(n)[second, None, :])
        for k in range(n):  # the block is symmetric, so u ≤ t is enough
            start, end = np.searchsorted(t, [k, k + 1])
            part = matrices[pair_count(k) + t[:end, None], a[start:end], a[:end, None]]
            block[:end, start:end], block[start:end, :end] = part, part.T
        return block

    def product(self, parameters: Array) -> Array:
        """Multiply rows of rotation parameters."""
        if self._frame.surface.path == Path.BLOCK:
            return parameters @ self.matrix
        return self._in_groups(parameters)

    def _in_groups(self, parameters: Array) -> Array:
        result = np.empty_like(parameters)
        for start in range(0, len(parameters), _VECTORS):
            result[start : start + _VECTORS] = self._product(parameters[start : start + _VECTORS])
        return result

    def _product(self, parameters: Array) -> Array:
        layout, density, generalized = self._layout, self._densities.one, self._generalized
        core, active, occupied = slice(layout.n_core), layout.active, slice(layout.n_occupied)
        changes = self._rotations.to_pairs(parameters, self._parity)
        x = layout.spread(changes)
        weighted = np.concatenate([2 * x[..., core], x[..., active] @ density], axis=2)
        y = layout.spread(self._frame.integrals.response(weighted[:, *layout.pairs], self._parity))
        y[..., active] = y[..., active] @ density / 2
        y[..., core] += 2 * self._fock @ x[..., core]
        y -= generalized @ x
        y[:, layout.n_occupied :] -= x[:, layout.n_occupied :] @ generalized[occupied, occupied]
        forces = y[:, *layout.pairs]
        forces[:, layout.core_pairs :] += changes[:, layout.core_pairs :] @ self._active_block
        return 2 * self._rotations.from_pairs(forces, self._parity)

    @cached_property
    def matrix(self) -> Array:
        """The whole block. Without transformed integrals it takes a product for each rotation."""
        layout, rotations, parity = self._layout, self._rotations, self._parity
        if not isinstance(integrals := self._frame.integrals, TransformedIntegrals):
            return self._in_groups(np.eye(rotations.size))
        a, p = layout.pairs
        core, active = slice(layout.core_pairs), slice(layout.core_pairs, None)
        t, response = p[active] - layout.n_core, integrals.response_matrix(parity)
        same_a, same_p = a[:, None] == a, p[:, None] == p
        y = np.empty((len(a), len(a)))
        y[core, core] = 2 * (
            response[core] + same_p[core, core] * self._fock[a[core, None], a[core]]
        )
        weights = same_a[active, active] * self._densities.one[t[:, None], t]
        y[active, core] = weights @ response[active]
        y[core, active] = y[active, core].T
        y[active, active] = self._active_block
        y -= same_p * self._generalized[a[:, None], a]
        y -= (same_a & (a >= layout.n_occupied)) * self._generalized[p[:, None], p]
        return 2 * rotations.from_pairs(rotations.from_pairs(y, parity).T, parity)

    def diagonal(self, parameters: IntArray) -> Array:
        """Return the exact curvature along some of the rotations."""
        owner, first, second, weights = self._rotations.squared(parameters, self._parity)
        elements = self._elements(np.maximum(first, second), np.minimum(first, second))
        return 2.0 * np.bincount(owner, weights * elements, len(parameters))

    def _elements(self, first: IntArray, second: IntArray) -> Array:
        """Return Y − F between pairs (a, p) and (b, q) of one rotation, with p ≥ q."""
        frame, layout, parity = self._frame, self._layout, self._parity
        (a, b), (p, q) = (index[np.array([first, second])] for index in layout.pairs)
        y = np.zeros(len(first))
        if (k := p < layout.n_core).any():
            response = frame.integrals.response_elements(first[k], second[k], parity)
            y[k] = 2 * (response + (p == q)[k] * self._fock[a[k], b[k]])
        if (k := q >= layout.n_core).any():
            y[k] = self._active_block[first[k] - layout.core_pairs, second[k] - layout.core_pairs]
        if (k := (p >= layout.n_core) & (q < layout.n_core)).any():  # then b is active
            u, i, j = b[k] - layout.n_core, a[k], q[k]
            exchange, coulomb = frame.exchange, frame.coulomb
            parts = exchange[:, u, i, j], exchange[:, u, j, i], coulomb[:, u, i, j]
            response = combined(*parts, parity)
            y[k] = (self._densities.one[:, p[k] - layout.n_core] * response).sum(axis=0)
        y -= (p == q) * self._generalized[a, b]
        return y - ((a == b) & (a >= layout.n_occupied)) * self._generalized[p, q]

    def model(self, parameters: IntArray | None = None) -> Preconditioner:
        """Return a likeness of the block, or of its part between some of the rotations.

        Except on the path that diagonalizes the block, it keeps these terms. Between core and
        virtual orbitals, the gaps of the Fock matrix. For each natural active orbital, the exact
        block of its rotations with core and virtual orbitals: a nearly empty or nearly full one
        sees quite another field than the Fock matrix. Among active orbitals, the diagonal.
        """
        if parameters is None:
            parameters = np.arange(self._rotations.size)
        if self._frame.surface.path == Path.BLOCK:
            return Diagonalized.of(self.matrix[np.ix_(parameters, parameters)])
        values, rectangles = np.zeros(len(parameters)), []
        alone = np.ones(len(parameters), dtype=bool)
        for places, owners, partners in self._rotations.rectangles(parameters):
            of_core = owners[0, 0] < self._layout.n_core
            values[places], *turns = (self._gaps if of_core else self._natural)(owners, partners)
            rectangles.append(Rectangle(places, *turns))
            alone[places] = False
        values[alone] = self.diagonal(parameters[alone])
        return Rectangles(values, rectangles)

    def _gaps(self, core: IntArray, virtual: IntArray) -> tuple[Array, Array, Array]:
        """Return 4(ε_a − ε_i), and the orbitals that diagonalize the Fock matrix."""
        (below, holes), (above, particles) = (
            conventional_eigh(_among(self._fock, orbitals)) for orbitals in (core, virtual)
        )
        return 4 * (above - below[:, None]), holes, particles[None]

    def _natural(self, active: IntArray, partners: IntArray) -> tuple[Array, Array, Array]:
        """Return the eigenvalues for each natural orbital, those orbitals, and the eigenvectors."""
        layout, parity = self._layout, self._parity
        occupations, natural = conventional_eigh(
            _among(self._densities.one, active - layout.n_core)
        )
        blocks = np.zeros((len(natural), partners.shape[1], partners.shape[1]))
        for own, others in zip(active, partners, strict=True):  # the components of a shell
            orbitals = natural @ np.eye(layout.n_active)[own - layout.n_core]
            blocks += self._own_blocks(orbitals, occupations, others, parity) / len(active)
        values, vectors = zip(*map(conventional_eigh, blocks), strict=True)
        return np.array(values), natural, np.array(vectors)

    def _own_blocks(self, u: Array, occupations: Array, partners: IntArray, parity: int) -> Array:
        """Return the Hessian among the rotations of each natural orbital u with the partners."""
        frame, active = self._frame, self._layout.active
        among = np.ix_(np.arange(len(u)), partners, partners)
        is_core, unit = partners < self._layout.n_core, np.eye(len(partners))
        signs = np.where(is_core, -parity, 1.0)  # x_iu = −η x_ui
        squares = u[:, :, None] * u[:, None, :]
        coulomb, exchange = (
            np.tensordot(squares, m, 2)[among] for m in (frame.coulomb, frame.exchange)
        )
        fock, generalized = (
            np.tensordot(squares, m[active, active], 2)[:, None, None]
            for m in (self._fock, self._generalized)
        )
        blocks = (self._between_active(squares) - self._generalized)[among] * np.outer(signs, signs)
        blocks -= generalized * unit
        blocks += 2 * np.outer(is_core, is_core) * ((2 + parity) * exchange - coulomb + fock * unit)
        cross = ((1 + 2 * parity) * exchange - parity * coulomb) * np.outer(signs, is_core)
        return 2 * (blocks + occupations[:, None, None] * (cross + cross.transpose(0, 2, 1)))


def _among(matrix: Array, orbitals: IntArray) -> Array:
    """Return a matrix between shells, as the mean over their components (rows of orbitals)."""
    return matrix[orbitals[:, :, None], orbitals[:, None, :]].mean(axis=0)
