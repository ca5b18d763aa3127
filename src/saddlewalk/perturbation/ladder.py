"""Active-space vectors with electrons added or removed, and the products between them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from pyscf import fci

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.csf import CsfBasis

ADD, REMOVE = +1, -1
ALPHA, BETA = 0, 1
_IRREPS = 8  # of D2h


class _Determinants:
    """All that have some numbers of α and β electrons, listed irrep by irrep.

    Attributes:
        strings: For each spin, ascending bit masks, as PySCF orders them.
        of_irrep: For each irrep, the α and the β string of each determinant.
        place: Each determinant's position within its irrep, shape (α strings, β strings).
    """

    def __init__(self, orbital_irreps: tuple[int, ...], electrons: tuple[int, int]) -> None:
        self.orbital_irreps, self.electrons = np.array(orbital_irreps, dtype=np.int64), electrons
        masks = np.arange(2 ** len(orbital_irreps))
        self.strings = [masks[np.bitwise_count(masks) == count] for count in electrons]
        filled = ((own[:, None] >> np.arange(len(orbital_irreps))) & 1 for own in self.strings)
        alpha, beta = (np.bitwise_xor.reduce(f * self.orbital_irreps, axis=1) for f in filled)
        self.of_irrep = [np.nonzero(alpha[:, None] ^ beta == g) for g in range(_IRREPS)]
        self.place = np.zeros((len(alpha), len(beta)), dtype=np.int32)
        for members in self.of_irrep:
            self.place[members] = np.arange(len(members[0]))
        self.width = max(len(members[0]) for members in self.of_irrep)

    def changed(self, spin: int, change: int) -> _Determinants:
        alpha, beta = self.electrons
        electrons = (alpha + change, beta) if spin == ALPHA else (alpha, beta + change)
        return _determinants(tuple(self.orbital_irreps.tolist()), electrons)


_determinants = lru_cache(maxsize=16)(_Determinants)


@dataclass(frozen=True, eq=False)
class Vectors:
    """τ_μ|I⟩ for some operators τ_μ and states I.

    Attributes:
        irreps: Of each operator's vectors, shape (operators,).
        values: Over the determinants of that irrep, then zeros; shape (operators, states, width).
    """

    determinants: _Determinants
    irreps: IntArray
    values: Array

    @classmethod
    def of(cls, basis: CsfBasis, states: Array) -> Vectors:
        """Return CI vectors, given as rows, under the unit operator."""
        space = basis.space
        listed = _determinants(tuple(space.active_irreps), space.spin_counts)
        alpha, beta = map(np.searchsorted, listed.strings, basis.determinants)
        values = np.zeros((1, len(states), listed.width))
        values[0][:, listed.place[alpha, beta]] = basis.expand(states)
        return cls(listed, np.array(space.symmetry.irreps[:1]), values)

    def moved(self, spin: int, change: int, orbitals: IntArray | None = None) -> Vectors:
        """Apply a_t or a†_t for each orbital t, which becomes the slowest index."""
        old, new = self.determinants, self.determinants.changed(spin, change)
        orbitals = np.arange(len(old.orbital_irreps)) if orbitals is None else orbitals
        strings, bits = old.strings[spin], (1 << orbitals)[:, None]
        possible = ((strings & bits) == 0) == (change == ADD)
        passed = np.bitwise_count(strings & (bits - 1)).astype(int) + spin * old.electrons[ALPHA]
        signs, targets = 1.0 - 2 * (passed % 2), np.searchsorted(new.strings[spin], strings ^ bits)
        count, states, _ = self.values.shape
        values = np.zeros((count, states, len(orbitals) * new.width))
        for irrep in np.unique(self.irreps):
            members, rows = old.of_irrep[irrep], np.flatnonzero(self.irreps == irrep)
            t, source = np.nonzero(possible[:, members[spin]])
            reached = [own[source] for own in members]
            sign, reached[spin] = signs[t, reached[spin]], targets[t, reached[spin]]
            columns = t * new.width + new.place[*reached]
            for row in rows:
                values[row][:, columns] = self.values[row].take(source, axis=1) * sign
        stacked = values.reshape(count, states, len(orbitals), new.width).transpose(2, 0, 1, 3)
        irreps = (old.orbital_irreps[orbitals, None] ^ self.irreps).ravel()
        return Vectors(new, irreps, stacked.reshape(len(irreps), states, new.width))

    def combined(self, coefficients: Array, irreps: IntArray) -> Vectors:
        """Return Σ_μ c_νμ τ_μ|I⟩, for operators ν of these irreps."""
        allowed = coefficients * (irreps[:, None] == self.irreps)
        return Vectors(self.determinants, irreps, np.tensordot(allowed, self.values, 1))

    def __add__(self, other: Vectors) -> Vectors:
        return replace(self, values=self.values + other.values)

    def excess(self, one: Array, two: Array, energies: Array) -> Vectors:
        """Multiply by H − E_I, where H has the active integrals h_tu and (tu|vw).

        Vectors of different irreps share no determinant, so one product serves one of each.
        """
        listed, values = self.determinants, -energies[:, None] * self.values
        if listed.width and sum(listed.electrons):
            size = len(one), listed.electrons
            tensor = fci.direct_spin1.absorb_h1e(one, two, *size, 0.5)
            links = [
                fci.cistring.gen_linkstr_index_trilidx(range(len(one)), n) for n in listed.electrons
            ]
            ranks = np.tril(self.irreps[:, None] == self.irreps, -1).sum(axis=1)
            for rank, state in np.ndindex(ranks.max(initial=-1) + 1, len(energies)):
                rows = {k: listed.of_irrep[self.irreps[k]] for k in np.flatnonzero(ranks == rank)}
                matrix = np.zeros(listed.place.shape)
                for row, members in rows.items():
                    matrix[members] = self.values[row, state, : len(members[0])]
                matrix = fci.direct_spin1.contract_2e(tensor, matrix, *size, links)
                for row, members in rows.items():
                    values[row, state, : len(members[0])] += matrix[members]
        return replace(self, values=values)


def overlaps(bra: Vectors, ket: Vectors) -> Array:
    """Return ⟨τ_μ I|τ_ν J⟩, indexed [I, J, μ, ν]."""
    states, width = bra.values.shape[1:]
    result = np.zeros((len(bra.irreps), len(ket.irreps), states, states))
    for rows, columns in _blocks(bra, ket):
        left = bra.values[rows].reshape(len(rows) * states, width)
        right = left if ket is bra else ket.values[columns].reshape(len(columns) * states, width)
        block = (left @ right.T).reshape(len(rows), states, len(columns), states)
        result[np.ix_(rows, columns)] = block.swapaxes(1, 2)
    return result.transpose(2, 3, 0, 1)


def own_overlaps(bra: Vectors, ket: Vectors) -> Array:
    """Return ⟨τ_μ J|τ_ν J⟩, indexed [J, μ, ν]."""
    result = np.zeros((bra.values.shape[1], len(bra.irreps), len(ket.irreps)))
    for rows, columns in _blocks(bra, ket):
        for state, matrix in enumerate(result):
            matrix[np.ix_(rows, columns)] = bra.values[rows, state] @ ket.values[columns, state].T
    return result


def _blocks(bra: Vectors, ket: Vectors) -> list[tuple[IntArray, IntArray]]:
    shared = np.intersect1d(bra.irreps, ket.irreps)
    return [(np.flatnonzero(bra.irreps == g), np.flatnonzero(ket.irreps == g)) for g in shared]
