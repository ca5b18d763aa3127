"""A molecule's valence orbitals, and the parts that they fall into.

A *part* is a π system, a σ bond with its antibond, a lone pair or a d shell. It is found from the
SCF density between the atoms' valence orbitals, so it does not depend on the axes.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pyscf import gto
from pyscf.data import radii
from scipy.sparse.csgraph import connected_components

from saddlewalk.arrays import Array
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.orbital_list import OrbitalList
from saddlewalk.inputs.parts import BOND, D_SHELL, LONE_PAIR, PI, VALENCE
from saddlewalk.linalg.singular_values import nearest_orthogonal, null_space, svd

_NOBLE_GASES = (0, 2, 10, 18, 36, 54, 86)
_F_BLOCK = {*range(58, 72), *range(87, 119)}  # and all that follows radon
_CLOSED = 0.05  # electrons; an occupation nearer than this to 0 or 2 is not that of an open shell
_BONDED = 1.3  # times the sum of the covalent radii
_CONJUGATED = 0.2  # π bond order; a lone pair that is part of the system has more
_PAIR = 1.5  # electrons in a lone pair, at least


class Shells(NamedTuple):
    """An element's valence: its shells as (n, l), and its electrons in them."""

    shells: tuple[tuple[int, int], ...]
    electrons: int

    @property
    def is_transition_metal(self) -> bool:
        return self.shells[-1][1] == 2


def has_valence(symbols: Iterable[str]) -> bool:
    """Tell whether the valence shells of these elements are known: not so for the f block."""
    return _F_BLOCK.isdisjoint(map(gto.charge, symbols))


def valence_of(symbol: str) -> Shells:
    """Return ns and np, or for a transition metal ns and (n−1)d."""
    if not has_valence([symbol]):
        raise InputError("space", f"no space can be chosen for {symbol}. Give the active orbitals.")
    number = gto.charge(symbol)
    n = next(k for k, gas in enumerate(_NOBLE_GASES) if number <= gas)
    after, before = number - _NOBLE_GASES[n - 1], _NOBLE_GASES[n] - number
    if n == 1:
        return Shells(((1, 0),), after)
    if after <= 2 or before < 6:
        return Shells(((n, 0), (n, 1)), after if after <= 2 else 8 - before)
    return Shells(((n, 0), (n - 1, 2)), after if number <= 57 else 18 - before)


def bonds_of(symbols: tuple[str, ...], coordinates: Array) -> dict[tuple[int, int], float]:
    """Return each bonded pair of atoms, with its length over the sum of the covalent radii."""
    sizes = radii.COVALENT[[gto.charge(symbol) for symbol in symbols]]
    ratios = np.linalg.norm(coordinates[:, None] - coordinates, axis=2) / (sizes[:, None] + sizes)
    pairs = itertools.combinations(range(len(symbols)), 2)
    return {pair: float(ratios[pair]) for pair in pairs if round(ratios[pair], 6) < _BONDED}


class Valence:
    """The valence orbitals of one SCF. Orbitals are columns over the basis functions.

    Attributes:
        full, open, empty: The SCF's orbitals. The components of a shell that shares its electrons
            are all open.
        atomic: Orthonormal, one for each atomic valence orbital. They span the occupied valence
            orbitals exactly, as Knizia's intrinsic atomic orbitals do.
    """

    def __init__(self, listed: OrbitalList) -> None:
        self.listed, mol = listed, listed.mol
        kinds = np.digitize(listed.occupations, [_CLOSED, 2 - _CLOSED])
        self.empty, self.open, self.full = (listed.coefficients[:, kinds == k] for k in range(3))
        self._shells = [valence_of(symbol) for symbol in mol.elements]
        self._labels = [f"{symbol}{k}" for k, symbol in enumerate(mol.elements, start=1)]
        momenta = [[m for _, m in own.shells for _ in range(2 * m + 1)] for own in self._shells]
        self._momenta = np.concatenate(momenta)
        self._atoms = np.repeat(range(mol.natm), [len(own) for own in momenta])
        targets, electrons = _free_atoms(mol, self._shells), sum(s.electrons for s in self._shells)
        pairs = max(self.full.shape[1] - (mol.nelectron + mol.charge - electrons) // 2, 0)
        spare = max(len(self._atoms) - pairs - self.open.shape[1], 0)
        full, empty = (
            part @ svd(part.T @ targets)[0][:, :count] if part.size else part
            for part, count in ((self.full, pairs), (self.empty, spare))
        )
        self.whole = np.hstack([full, self.open, empty])
        self.atomic = self.whole @ nearest_orthogonal(self.whole.T @ targets)
        density = listed.projector(listed.coefficients, listed.occupations)
        self._density = self.atomic.T @ density @ self.atomic

    @cached_property
    def parts(self) -> dict[str, Array]:
        """The orbitals of each part, by its name."""
        bonds = dict(self._sigma_bonds())
        free = {
            atom: self._free(atom, [h for pair in bonds.values() for h in pair.T])
            for atom, own in enumerate(self._shells)
            if not own.is_transition_metal
        }
        systems = dict(self._pi_systems(free))
        named = {f"{BOND} {self._labels[a]}-{self._labels[b]}": v for (a, b), v in bonds.items()}
        named |= systems
        for atom, own in enumerate(self._shells):
            if own.is_transition_metal:
                named[f"{D_SHELL} {self._labels[atom]}"] = self._unit(atom, 2)
            else:
                named |= self._lone_pairs(atom, [v for part in named.values() for v in part.T])
        return {VALENCE: self.whole} | {name: self.atomic @ v for name, v in named.items()}

    @cached_property
    def conjugated(self) -> set[int]:
        """The atoms of all π systems."""
        systems = [own for name, own in self.parts.items() if name.startswith(PI)]
        inside = self.atomic.T @ self.listed.overlap @ np.hstack([self.open[:, :0], *systems])
        return set(np.flatnonzero(np.bincount(self._atoms, np.square(inside).sum(axis=1)) > 0.5))

    def _unit(self, atom: int, momentum: int | None = None) -> Array:
        own = (self._atoms == atom) & ((self._momenta == momentum) | (momentum is None))
        return np.eye(len(own))[:, own]

    @cached_property
    def _bonded(self) -> list[tuple[int, int]]:
        mol = self.listed.mol
        pairs = bonds_of(tuple(mol.elements), mol.atom_coords())
        return [
            pair for pair in pairs if not any(self._shells[k].is_transition_metal for k in pair)
        ]

    def _sigma_bonds(self) -> Iterator[tuple[tuple[int, int], Array]]:
        """Yield the two hybrids of s and p along the bond that the density couples most."""
        places = self.listed.mol.atom_coords()
        for a, b in self._bonded:
            along = (places[b] - places[a]) / np.linalg.norm(places[b] - places[a])
            left, right = (
                np.c_[self._unit(k, 0), p @ along]
                if (p := self._unit(k, 1)).size
                else self._unit(k)
                for k in (a, b)
            )
            u, _, vt = svd(left.T @ self._density @ right)
            yield (a, b), np.c_[left @ u[:, 0], right @ vt[0]]

    def _free(self, atom: int, used: list[Array]) -> Array:
        """Return the orbitals of an atom that are orthogonal to these."""
        own = self._unit(atom)
        taken = [own.T @ vector for vector in used if np.linalg.norm(own.T @ vector) > 0.5]
        return own @ null_space(np.array(taken)) if taken else own

    def _pi_systems(self, free: dict[int, Array]) -> Iterator[tuple[str, Array]]:
        """Join the free p orbitals that the density couples across a bond."""
        links, coupled = np.eye(len(self._shells)), np.zeros((len(self._atoms),) * 2)
        for a, b in (pair for pair in self._bonded if all(free[k].size for k in pair)):
            u, orders, vt = svd(free[a].T @ self._density @ free[b])
            for k in np.flatnonzero(orders > _CONJUGATED):
                pair = np.c_[free[a] @ u[:, k], free[b] @ vt[k]]
                if np.square(pair[self._momenta == 1]).sum(axis=0).min() > 0.8:
                    coupled += pair @ pair.T
        has_pi = np.bincount(self._atoms, coupled.diagonal()) > 0.5
        for a, b in self._bonded:  # however long the single bond between two double ones
            links[a, b] = has_pi[a] and has_pi[b]
        systems = connected_components(links, directed=False)[1]
        for system in np.flatnonzero(np.bincount(systems) > 1):
            atoms = np.flatnonzero(systems == system)
            own = np.isin(self._atoms, atoms)
            weights, vectors = np.linalg.eigh(coupled * np.outer(own, own))
            yield f"{PI} {self._labels[atoms[0]]}", vectors[:, weights > 0.5]

    def _lone_pairs(self, atom: int, used: list[Array]) -> dict[str, Array]:
        """Return an atom's other full orbitals, the highest first."""
        free, listed = self._free(atom, used), self.listed
        electrons, vectors = np.linalg.eigh(free.T @ self._density @ free)
        pairs = free @ vectors[:, electrons > _PAIR]
        fock = self.atomic.T @ listed.projector(listed.coefficients, listed.energies) @ self.atomic
        pairs = pairs @ np.linalg.eigh(-pairs.T @ fock @ pairs)[1]
        name = f"{LONE_PAIR} {self._labels[atom]}"
        return {name + f" {k + 1}" * (k > 0): pairs[:, [k]] for k in range(pairs.shape[1])}


def _free_atoms(mol: gto.Mole, shells: list[Shells]) -> Array:
    """Return the overlaps of the basis with the atoms' valence orbitals, taken from ANO-RCC."""
    basis = {}
    for symbol, own in dict(zip(mol.elements, shells, strict=True)).items():
        contracted = {rows[0]: rows[1:] for rows in gto.basis.load("ano", symbol)}
        basis[symbol] = [[m, *([p[0], p[n - m]] for p in contracted[m])] for n, m in own.shells]
    atoms = gto.M(atom=mol._atom, unit="bohr", basis=basis, cart=mol.cart, spin=None, verbose=0)
    overlaps = gto.intor_cross("int1e_ovlp", mol, atoms)
    return np.asarray(overlaps @ atoms.cart2sph_coeff() if mol.cart else overlaps)
