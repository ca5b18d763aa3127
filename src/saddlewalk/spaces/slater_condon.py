"""The Hamiltonian matrix of a short list of determinants in many orbitals, by Slater and Condon.

The excitation kernel's work grows with the square of the number of orbitals, however few
determinants there are. Here only pairs that differ by at most two electrons are touched.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.spin import Determinants


class _Move(NamedTuple):
    """a†_to a_source takes each ket string towards its bra string, with this sign."""

    to: IntArray
    source: IntArray
    sign: Array
    result: IntArray


class DeterminantList:
    """The pairs of determinants that a one- or two-electron operator connects."""

    def __init__(self, determinants: Determinants, orbitals: int) -> None:
        self._strings = determinants
        self._filled = [(s[:, None] >> np.arange(orbitals) & 1).astype(float) for s in determinants]
        alpha, beta = map(_electrons_moved, determinants)
        bra, ket = np.nonzero((alpha + beta <= 2) & np.tri(len(alpha), k=-1, dtype=bool))
        levels = alpha[bra, ket], beta[bra, ket]
        self._pairs = {}  # by the number of α and of β electrons that move
        for moved in ((1, 0), (0, 1), (2, 0), (0, 2), (1, 1)):
            members = (levels[0] == moved[0]) & (levels[1] == moved[1])
            self._pairs[moved] = bra[members], ket[members]

    def hamiltonian(self, one: Array, two: Array) -> sparse.csr_array:
        """Return the matrix of Σ h_pq E_pq + ½ Σ (pq|rs) (E_pq E_rs − δ_qr E_ps)."""
        total, coulomb, exchange = (
            np.add(*self._filled),
            np.einsum("pqrr->pqr", two),
            np.einsum("prrq->pqr", two),
        )
        values = {}
        for spin, (single, double) in enumerate((((1, 0), (2, 0)), ((0, 1), (0, 2)))):
            bra, ket = self._pairs[single]
            p, q, sign, _ = _move(self._strings[spin][bra], self._strings[spin][ket])
            field = coulomb[p, q] * total[ket] - exchange[p, q] * self._filled[spin][ket]
            values[single] = sign * (one[p, q] + field.sum(axis=1))
            bra, ket = self._pairs[double]
            p, q, first, between = _move(self._strings[spin][bra], self._strings[spin][ket])
            r, s, second, _ = _move(self._strings[spin][bra], between)
            values[double] = first * second * (two[p, q, r, s] - two[p, s, r, q])
        bra, ket = self._pairs[1, 1]
        (p, q, first, _), (r, s, second, _) = (_move(x[bra], x[ket]) for x in self._strings)
        values[1, 1] = first * second * two[p, q, r, s]
        diagonal = total @ np.diag(one) + (total @ np.einsum("ppr->pr", coulomb) * total).sum(1) / 2
        diagonal -= sum((n @ np.einsum("ppr->pr", exchange) * n).sum(1) for n in self._filled) / 2
        places = np.hstack([self._pairs[moved] for moved in values])
        lower = sparse.csr_array((np.hstack([*values.values()]), places), (len(total),) * 2)
        return sparse.csr_array(lower + lower.T + sparse.diags_array(diagonal))

    def density(self, coefficients: Array) -> Array:
        """Return ⟨E_pq⟩ of a vector over the determinants."""
        lower = np.zeros((self._filled[0].shape[1],) * 2)
        for strings, single in zip(self._strings, ((1, 0), (0, 1)), strict=True):
            bra, ket = self._pairs[single]
            p, q, sign, _ = _move(strings[bra], strings[ket])
            np.add.at(lower, (p, q), sign * coefficients[bra] * coefficients[ket])
        return lower + lower.T + np.diag(coefficients**2 @ sum(self._filled))


def _electrons_moved(strings: IntArray) -> IntArray:
    """Return that count for every pair of strings. Few of them are distinct."""
    distinct, places = np.unique(strings, return_inverse=True)
    return np.asarray((np.bitwise_count(distinct[:, None] ^ distinct) // 2)[:, places][places])


def _move(bra: IntArray, ket: IntArray) -> _Move:
    """Move the lowest electron that the ket has in excess to the lowest place that it lacks."""
    gained, lost = (bits & -bits for bits in (bra & ~ket, ket & ~bra))
    between = (np.maximum(gained, lost) - 1) & ~(2 * np.minimum(gained, lost) - 1)
    sign = 1.0 - 2 * (np.bitwise_count(ket & between) % 2)
    to, source = (np.bitwise_count(bit - 1).astype(int) for bit in (gained, lost))
    return _Move(to, source, sign, ket ^ gained ^ lost)
