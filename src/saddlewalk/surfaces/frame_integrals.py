"""The two-electron integrals of a frame: all transformed at once, or built when they are needed.

Indices and the parity η are those of ``frame``. Both kinds give the *core response*

    L_ap,bq = 2(1+η)(ap|bq) − (ab|pq) − η(aq|bp),

the change of the inactive Fock matrix when orbital q mixes with b, where p or q is in the core.
"""

from __future__ import annotations

from functools import cached_property
from math import prod
from typing import NamedTuple, Protocol

import numpy as np

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.repulsion import Repulsion
from saddlewalk.spaces.rotations import OrbitalLayout


class FrameIntegrals(Protocol):
    """Whatever symmetry forbids is zero. Pairs are those of the layout."""

    @property
    def core_field(self) -> Array:
        """Σ_i 2(ab|ii) − (ai|ib)."""

    @property
    def three_active(self) -> Array:
        """(au|vw), indexed [a, u, v, w]."""

    @property
    def two_active(self) -> tuple[Array, Array]:
        """(vw|ab) and (va|wb), both indexed [v, w, a, b]."""

    def active_field(self, density: Array) -> Array:
        """Return Σ_vw D_vw [(ab|vw) − ½(av|wb)]."""

    def response(self, changes: Array, parity: int) -> Array:
        """Multiply rows over the pairs by L, whose block between active orbitals counts as zero."""

    def response_elements(self, first: IntArray, second: IntArray, parity: int) -> Array:
        """Return single elements of L, each between two core pairs."""


def combined(direct: Array, coulomb: Array, crossed: Array, parity: int) -> Array:
    """Return L from (ap|bq), (ab|pq) and (aq|bp)."""
    return 4 * direct - coulomb - crossed if parity > 0 else crossed - coulomb


def _allowed(products: IntArray, active: slice) -> Array:
    """Mark the (vw|ab) that symmetry allows, given the irrep of each product of two orbitals."""
    return products[active, active, None, None] == products


def _table(tensor: Array, rows: dict[int, IntArray], columns: dict[int, IntArray]) -> Array:
    """Gather a matrix whose rows fix some axes, and its columns the others.

    One index into the memory is several times faster than one for each axis.
    """
    order = np.argsort(tensor.strides)[::-1]
    stored = np.ascontiguousarray(tensor.transpose(order))
    steps = {axis: prod(stored.shape[place + 1 :]) for place, axis in enumerate(order)}
    offsets = [sum(index * steps[axis] for axis, index in side.items()) for side in (rows, columns)]
    return stored.take(np.add.outer(offsets[0], offsets[1]))


class _Response(NamedTuple):
    """L between the pairs of one irrep: all of them as rows, and those of the core as columns."""

    pairs: IntArray
    by_parity: dict[int, Array]


class TransformedIntegrals:
    """From (kj|ab) and (ka|jb); see ``repulsion`` for the sums k.

    Args:
        irreps: Of the orbitals. They may have more symmetry than the layout knows of.
    """

    def __init__(
        self,
        repulsion: Repulsion,
        orbitals: Array,
        layout: OrbitalLayout,
        irreps: IntArray,
        sums: Array,
    ) -> None:
        coulomb, exchange = repulsion.transform(orbitals, irreps, sums)
        self._layout, sum_of, products = layout, sums.argmax(axis=0), irreps[:, None] ^ irreps
        core, active = np.arange(layout.n_core), layout.active
        field = (2 * coulomb[sum_of[core], core] - exchange[sum_of[core], core]).sum(axis=0)
        self.core_field, allowed = field * (products == 0), _allowed(products, active)
        self.two_active = (
            np.multiply(coulomb[sum_of[active], active], allowed, order="C"),
            np.multiply(exchange[sum_of[active], active], allowed, order="C"),
        )
        self.three_active = self.two_active[0][..., active].transpose(2, 3, 0, 1)

        self._responses = []
        can_turn = np.maximum(*layout.pairs) >= layout.n_core  # two core orbitals never mix
        for irrep in np.unique(products[layout.pairs][can_turn]):
            pairs = np.flatnonzero((products[layout.pairs] == irrep) & can_turn)
            a, p = (index[pairs] for index in layout.pairs)
            k, b, j = sum_of[p], a[p < layout.n_core], p[p < layout.n_core]
            parts = (
                _table(exchange, {0: k, 2: a}, {1: j, 3: b}),
                _table(coulomb, {0: k, 2: a}, {1: j, 3: b}),
                _table(exchange, {0: k, 3: a}, {1: j, 2: b}),
            )
            self._responses.append(
                _Response(pairs, {eta: combined(*parts, eta) for eta in (1, -1)})
            )

    def active_field(self, density: Array) -> Array:
        coulomb, exchange = (np.tensordot(density, part, 2) for part in self.two_active)
        return coulomb - exchange / 2

    def response(self, changes: Array, parity: int) -> Array:
        result = np.zeros_like(changes)
        for pairs, by_parity in self._responses:
            if (own := changes[:, pairs]).any():
                count, matrix = by_parity[parity].shape[1], by_parity[parity]
                result[:, pairs] = np.hstack([own @ matrix, own[:, :count] @ matrix[count:].T])
        return result

    def response_matrix(self, parity: int) -> Array:
        """Return L, shape (pairs, core pairs)."""
        matrix = np.zeros((len(self._layout.pairs[0]), self._layout.core_pairs))
        for pairs, by_parity in self._responses:
            matrix[np.ix_(pairs, pairs[: by_parity[parity].shape[1]])] = by_parity[parity]
        return matrix

    def response_elements(self, first: IntArray, second: IntArray, parity: int) -> Array:
        return self.response_matrix(parity)[first, second]


class BuiltIntegrals:
    """From Coulomb and exchange builds. Energy and gradient need none of ``two_active``."""

    def __init__(self, repulsion: Repulsion, orbitals: Array, layout: OrbitalLayout) -> None:
        self._orbitals, self._layout = orbitals, layout
        self._builds = repulsion.builds(orbitals[:, : layout.n_occupied], layout.n_core)
        self.core_field = self._field(slice(layout.n_core), 2 * np.eye(layout.n_core))
        self._allowed = _allowed(layout.products, layout.active)
        three_active = np.tensordot(orbitals, self._builds.three_active(), (0, 0))
        self.three_active = three_active * self._allowed[..., layout.active].transpose(2, 3, 0, 1)
        self._elements: dict[bytes, Array] = {}

    def _field(self, members: slice, density: Array) -> Array:
        if not density.size:
            return np.zeros((self._layout.size,) * 2)
        field = self._orbitals.T @ self._builds.mean_field(members, density) @ self._orbitals
        return field * (self._layout.products == 0)

    def _operators(self, p: IntArray, q: IntArray) -> tuple[Array, Array]:
        """Return (pq|ab) and (pa|qb) for a list of pairs."""
        orbitals, (coulomb, exchange) = self._orbitals, self._builds.operators(p, q)
        return orbitals.T @ coulomb @ orbitals, orbitals.T @ exchange @ orbitals

    @cached_property
    def two_active(self) -> tuple[Array, Array]:
        layout = self._layout
        v, w = np.tril_indices(layout.n_active)
        both = np.empty((2, layout.n_active, layout.n_active, layout.size, layout.size))
        lower = self._operators(v + layout.n_core, w + layout.n_core)
        for whole, part in zip(both, lower, strict=True):
            whole[w, v], whole[v, w] = part.transpose(0, 2, 1), part
        both *= self._allowed
        return both[0], both[1]

    def active_field(self, density: Array) -> Array:
        return self._field(self._layout.active, density)

    def response(self, changes: Array, parity: int) -> Array:
        layout, orbitals = self._layout, self._orbitals
        result, moving = np.zeros_like(changes), np.flatnonzero(changes.any(axis=1))
        if layout.n_core and len(moving):
            built = self._builds.response(orbitals @ layout.spread(changes[moving]), parity)
            result[moving] = (orbitals.T @ built)[:, *layout.pairs]
        return result

    def response_elements(self, first: IntArray, second: IntArray, parity: int) -> Array:
        if (key := first.tobytes() + second.tobytes()) not in self._elements:
            (a, b), (p, q) = (index[np.array([first, second])] for index in self._layout.pairs)
            pairs, k = np.unique([p, q], axis=1, return_inverse=True)
            coulomb, exchange = self._operators(*pairs)
            self._elements[key] = np.array([exchange[k, a, b], coulomb[k, a, b], exchange[k, b, a]])
        direct, coulomb, crossed = self._elements[key]
        return combined(direct, coulomb, crossed, parity)
