"""An atom's configuration as its numbers of s, p, d and f electrons, and an SCF that keeps it."""

from __future__ import annotations

import numpy as np
from pyscf import gto

from saddlewalk.arrays import Array, IntArray

Electrons = tuple[int, ...]  # by angular momentum
Filling = tuple[tuple[int, int], ...]  # doubly and singly occupied orbitals, by angular momentum

_MOMENTA = 4
# From these atomic numbers on, 3d and 4f compete with the outer s shell.
_FIRST_WITH_D, _FIRST_WITH_F = 19, 55


def electrons_by_momentum(mol: gto.Mole, orbitals: Array, occupations: Array) -> Electrons:
    """Count the electrons of each angular momentum."""
    counts = np.bincount(_momenta(mol, orbitals), occupations, minlength=_MOMENTA)
    return tuple(round(count) for count in counts[:_MOMENTA])


def neighbouring_configurations(mol: gto.Mole, electrons: Electrons) -> list[Electrons]:
    """List a configuration, and those with one or two electrons moved among s, d and f."""
    number = gto.charge(mol.atom_pure_symbol(0))
    competing = [0] + [2] * (number >= _FIRST_WITH_D) + [3] * (number >= _FIRST_WITH_F)
    room = 2 * np.bincount(_function_momenta(mol), minlength=_MOMENTA)[:_MOMENTA]
    unit = np.eye(_MOMENTA, dtype=int)
    moved = [
        electrons + count * (unit[to] - unit[source])
        for count in (1, 2)
        for source in competing
        for to in competing
        if len(competing) > 1
    ]
    possible = (tuple(e.tolist()) for e in moved if ((e >= 0) & (e <= room)).all())
    return list(dict.fromkeys(possible))


def high_spin_filling(electrons: Electrons, unpaired: int) -> Filling | None:
    """Spread the unpaired electrons over the open shells, or return None if they cannot be."""
    spare = unpaired - sum(count % 2 for count in electrons)
    singles = [count % 2 for count in electrons]
    for momentum in reversed(range(_MOMENTA)):
        capacity = 4 * momentum + 2
        outer = electrons[momentum] % capacity
        added = int(np.clip(spare, 0, min(outer, capacity - outer) - singles[momentum]))
        singles[momentum], spare = singles[momentum] + added, spare - added
    if spare:
        return None
    return tuple(((n - single) // 2, single) for n, single in zip(electrons, singles, strict=True))


def occupations_of(filling: Filling, mol: gto.Mole, energies: Array, orbitals: Array) -> Array:
    """Fill the lowest orbitals of each angular momentum; this replaces PySCF's ``get_occ``."""
    occupations, momenta = np.zeros(len(energies)), _momenta(mol, orbitals)
    order = np.argsort(np.round(energies, 7), kind="stable")
    for momentum, (double, single) in enumerate(filling):
        own = order[momenta[order] == momentum]
        occupations[own[: double + single]] = 1
        occupations[own[:double]] = 2
    return occupations


def _function_momenta(mol: gto.Mole) -> IntArray:
    return np.repeat(mol._bas[:, gto.ANG_OF], np.diff(mol.ao_loc))


def _momenta(mol: gto.Mole, orbitals: Array) -> IntArray:
    """Return the angular momentum that has the most of each orbital."""
    populations = np.asarray(orbitals) * (mol.intor_symmetric("int1e_ovlp") @ orbitals)
    momenta = _function_momenta(mol)
    return ((np.arange(momenta.max() + 1)[:, None] == momenta) @ populations).argmax(axis=0)
