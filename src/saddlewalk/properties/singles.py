"""The singly excited states of a closed shell, to second order: a survey that needs no space.

The energies are those of CIS with the opposite-spin part of its doubles correction, scaled by 1.3
(Rhee and Head-Gordon, 2007). The correction is a matrix among the low CIS roots, so that valence
and Rydberg states can mix anew. With fitted integrals B, gaps Δ, and s = ±1 for singlets and
triplets, the doubles of a root b are

    u_iajb = Σ_L (B̃_ia B_jb + s B_ia B̃_jb) / √2,    B̃_ia = Σ_c b_ic B_ca − Σ_k B_ik b_ka.

They add −Σ u² / (Δ_ia + Δ_jb − ω). Indices: i, j, k full; a, b, c empty.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from pyscf import df
from pyscf.data import elements

from saddlewalk.analysis.interaction import dipole_integrals, oscillator_strength
from saddlewalk.arrays import HARTREE_IN_EV, Array, IntArray
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbital_list import OrbitalList
from saddlewalk.hamiltonian.packed import cached_batches, transformed
from saddlewalk.hamiltonian.repulsion import FittedRepulsion
from saddlewalk.hamiltonian.symmetry import Species

_OPPOSITE_SPINS = 1.3
_REORDERED = 2.5 / HARTREE_IN_EV  # CIS puts one kind of state up to so far above another
_MOST_PAIRS = 6000  # of a full and an empty orbital; beyond it the highest empty ones are left out
_ONE_LEVEL = 1e-3  # hartree
_NUMBERS = 2**23  # of the doubles, held at once


class Single(NamedTuple):
    """An excited state. Its energy is in hartree; ``amplitudes`` are b, of norm 1."""

    irrep: str
    excitation_energy: float
    oscillator_strength: float
    amplitudes: Array


def is_closed_shell(listed: OrbitalList) -> bool:
    """Tell whether an SCF has full and empty orbitals, and no others."""
    return set(listed.occupations.round(2)) == {0, 2}


class Singles:
    """The survey of one closed-shell SCF.

    Attributes:
        full, empty: The orbitals that the amplitudes refer to, as columns.
    """

    def __init__(self, hamiltonian: Hamiltonian, listed: OrbitalList) -> None:
        self._hamiltonian, self._listed = hamiltonian, listed
        filled = np.count_nonzero(listed.occupations > 1)
        full = np.arange(min(elements.chemcore(listed.mol), filled - 1), filled)
        energies = listed.energies[filled:]
        top = energies[: _MOST_PAIRS // len(full)].max() + _ONE_LEVEL
        empty = filled + np.flatnonzero(energies < top)
        self.full, self.empty = listed.coefficients[:, full], listed.coefficients[:, empty]
        self._gaps = listed.energies[empty] - listed.energies[full, None]
        irreps = _abelian_irreps(hamiltonian, listed)
        products = (irreps[full, None] ^ irreps[empty]).ravel()
        self._pairs = {int(g): np.flatnonzero(products == g) for g in np.unique(products)}
        mol, factors = listed.mol, hamiltonian.repulsion.values
        if factors.ndim != 2:
            factors = FittedRepulsion.of(mol, df.make_auxbasis(mol, mp2fit=True)).values
        self._oo, self._ov, self._vv = (
            transformed(factors, left, right)
            for left, right in ((self.full, self.full), (self.full, self.empty), (self.empty,) * 2)
        )

    def lowest(self, multiplicity: int, count: int, irrep: str | None = None) -> list[Single]:
        """Return the lowest ``count`` levels, of one irrep or of any, and some above them."""
        if multiplicity not in (1, 3):
            return []
        sign, states = 2 - multiplicity, self._hamiltonian.group.states
        roots = {g: self._cis(sign, s) for g, s in states.items() if irrep in (None, g)}
        energies = np.sort(np.concatenate([values for values, _ in roots.values()]))
        levels = energies[np.diff(energies, prepend=-np.inf) > _ONE_LEVEL]
        found, ceiling = [], levels[:count].max(initial=-np.inf) + _REORDERED
        for name, (values, vectors) in roots.items():
            if kept := np.count_nonzero(values < ceiling):
                found += self._corrected(sign, states[name], values[:kept], vectors[:kept])
        return sorted(found, key=lambda state: round(state.excitation_energy, 6))

    def change(self, state: Single) -> Array:
        """Return what a state adds to the density, over the basis functions."""
        hole, particle = self.full @ state.amplitudes, self.empty @ state.amplitudes.T
        return particle @ particle.T - hole @ hole.T

    def _cis(self, sign: int, species: Species) -> tuple[Array, Array]:
        """Return the CIS energies of one symmetry, and their amplitudes over all pairs as rows."""
        pairs = self._pairs.get(species.irreps[0], np.zeros(0, int))
        i, a = np.unravel_index(pairs, self._gaps.shape)
        matrix = np.diag(self._gaps[i, a]) + (1 + sign) * self._ov[:, i, a].T @ self._ov[:, i, a]
        for hole in np.unique(i):
            rows = i == hole
            coulomb = np.tensordot(self._oo[:, hole], self._vv[:, a[rows]], (0, 0))
            matrix[rows] -= coulomb[i, :, a].T
        basis = np.eye(len(pairs))
        if species.momentum is not None:
            squares, basis = np.linalg.eigh(self._squared_momentum(i, a))
            basis = basis[:, np.rint(np.sqrt(abs(squares))) == species.momentum]
        values, vectors = np.linalg.eigh(basis.T @ matrix @ basis)
        amplitudes = np.zeros((len(values), self._gaps.size))
        amplitudes[:, pairs] = (basis @ vectors).T
        return values, amplitudes

    def _squared_momentum(self, i: IntArray, a: IntArray) -> Array:
        """Return −∂²/∂φ² about the axis, between some pairs."""
        mol, molecule = self._listed.mol, self._hamiltonian.system
        assert isinstance(molecule, Molecule)
        with mol.with_common_origin(mol.atom_coord(0)):
            turn = np.tensordot(molecule.axes[2], mol.intor("int1e_cg_irxp"), 1)
        of_full, of_empty = (part.T @ turn @ part for part in (self.full, self.empty))
        every = np.einsum("jk,bk->jbk", of_full[:, i], np.eye(len(of_empty))[:, a])
        every += np.einsum("jk,bk->jbk", np.eye(len(of_full))[:, i], of_empty[:, a])
        return np.tensordot(every, every, ((0, 1), (0, 1)))

    @cached_property
    def _mp2(self) -> Array:
        """Σ t_iajb B_jb, with t_iajb = −(ia|jb) / (Δ_ia + Δ_jb)."""
        factors = self._ov.reshape(len(self._ov), -1)
        return self._times_mp2(factors).reshape(self._ov.shape)

    def _times_mp2(self, rows: Array) -> Array:
        factors, gaps = self._ov.reshape(len(self._ov), -1), self._gaps.ravel()
        result = np.zeros_like(rows)
        for own in self._pairs.values():
            block = factors[:, own].T @ factors[:, own] / (gaps[own, None] + gaps[own])
            result[:, own] = -rows[:, own] @ block
        return result

    def _corrected(self, sign: int, species: Species, values: Array, roots: Array) -> list[Single]:
        correction = self._lost_correlation(sign, roots) - self._doubles(
            sign, species.irreps[0], values, roots
        )
        energies, mixing = np.linalg.eigh(np.diag(values) + _OPPOSITE_SPINS * correction)
        dipoles = (self.full.T @ dipole_integrals(self._listed.mol) @ self.empty).reshape(3, -1)
        ground, found = Species("", (0,), species.momentum and 0), []
        for energy, root in zip(energies, mixing.T @ roots, strict=True):
            strength = oscillator_strength(
                energy, (1 + sign) ** 0.5 * dipoles @ root, ground, species
            )
            found.append(Single(species.name, energy, strength, root.reshape(self._gaps.shape)))
        return found

    def _lost_correlation(self, sign: int, roots: Array) -> Array:
        """Return the terms in which an excitation meets the ground state's doubles."""
        ov, b = self._ov, roots.reshape(-1, *self._gaps.shape)
        of_empty = np.tensordot(self._mp2, ov, ((0, 1), (0, 1)))
        of_full = np.tensordot(self._mp2, ov, ((0, 2), (0, 2)))
        coulomb = np.tensordot(np.tensordot(b, ov, ((1, 2), (1, 2))), ov, 1)
        exchange = np.array([np.tensordot(ov @ root.T, ov, ((0, 2), (0, 1))) for root in b])
        fields = ((1 + sign) * coulomb - exchange).reshape(roots.shape)
        matrix = sign * self._times_mp2(roots) @ fields.T
        matrix -= roots @ (b @ of_empty + of_full @ b).reshape(roots.shape).T
        return (matrix + matrix.T) / 2

    def _doubles(self, sign: int, irrep: int, energies: Array, roots: Array) -> Array:
        """Return Σ u u′ / √((Δ − ω)(Δ − ω′)). A double counts as no nearer than the lowest gap."""
        plain, gaps = self._ov.reshape(len(self._ov), -1), self._gaps.ravel()
        shaped = roots.reshape(-1, *self._gaps.shape)
        dressed = np.array([(b @ self._vv - self._oo @ b).reshape(plain.shape) for b in shaped])
        matrix = np.zeros((len(roots),) * 2)
        for first, every in self._pairs.items():
            if (q := self._pairs.get(first ^ irrep)) is None:
                continue
            right = np.concatenate(np.broadcast_arrays(plain[:, q], sign * dressed[..., q]), 1)
            for p in (
                every[rows] for rows in cached_batches(len(every), len(q) * len(roots), _NUMBERS)
            ):
                left = np.concatenate(np.broadcast_arrays(dressed[..., p], plain[:, p]), 1)
                distances = np.maximum(
                    gaps[p, None] + gaps[q] - energies[:, None, None], gaps.min()
                )
                u = (left.swapaxes(1, 2) @ right / np.sqrt(2 * distances)).reshape(len(roots), -1)
                matrix += u @ u.T
        return matrix


def _abelian_irreps(hamiltonian: Hamiltonian, listed: OrbitalList) -> IntArray:
    projected, species = listed.overlap @ listed.coefficients, hamiltonian.group.species
    weights = np.zeros((8, projected.shape[1]))
    for name, shells in listed.basis.items():
        for irrep, functions in zip(species[name].irreps, shells, strict=True):
            weights[irrep] += np.square(functions.T @ projected).sum(axis=0)
    return weights.argmax(axis=0)
