"""Moving orbitals with their atoms, however the molecule turns or twists."""

from __future__ import annotations

import numpy as np
from pyscf import gto

from saddlewalk.arrays import Array

_DECAY = 2.0  # per bohr: bonded neighbours outweigh the next ones about fifty times
_TIE_BREAK = 1e-9  # prefers no turn about an axis that the neighbours leave open


def best_rotation(old: Array, new: Array) -> Array:
    """Return Kabsch's proper rotation of the rows of ``old`` onto those of ``new``.

    Where the rows leave it open, as on a line, it is the smallest.
    """
    u, _, vt = np.linalg.svd(new.T @ old + _TIE_BREAK * np.eye(3))
    return u @ np.diag([1, 1, np.sign(np.linalg.det(u @ vt))]) @ vt


def moved_with_atoms(mol: gto.Mole, orbitals: Array, old: Array, new: Array) -> Array:
    """Turn each atom's part of the orbitals as that atom's neighbours turn about it.

    A p orbital at right angles to a CH2 group thus stays so when the group twists.

    Args:
        orbitals: Columns over the basis of ``mol``, whose own coordinates do not matter.
        old, new: The atoms' positions in bohr.
    """
    moved = orbitals.copy()
    for atom, (*_, first, last) in enumerate(mol.aoslice_by_atom() if mol.natm > 1 else ()):
        before, after = (np.delete(at - at[atom], atom, axis=0) for at in (old, new))
        distances = np.linalg.norm(before, axis=1, keepdims=True)
        weights = np.exp(-_DECAY * (distances - distances.min()))
        turn = gto.mole.ao_rotation_matrix(mol, best_rotation(weights * before, after).T)
        moved[first:last] = turn[first:last, first:last] @ orbitals[first:last]
    return moved
