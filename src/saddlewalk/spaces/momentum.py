"""Combinations of CSFs with a definite angular momentum about the molecular axis."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from saddlewalk.arrays import IntArray
from saddlewalk.linalg.conventions import ROUNDED_ZERO, conventional_eigh
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.spin import Determinants, SpinExpansion

_CSFS_AT_ONCE = 10_000  # L_z on a large space's CSFs all together would take gigabytes


def momentum_functions(
    space: Space, occupations: IntArray, classes: IntArray, owners: IntArray
) -> tuple[sparse.csr_array, IntArray]:
    """Find the eigenfunctions of L_z² with eigenvalue Λ².

    The abelian irrep has already told Σ+ from Σ−, and picked one component of Π or Δ.

    Args:
        classes: For each row of ``occupations``, a number for its shell occupations, which L_z
            conserves.
        owners: For each CSF, its row of ``occupations``.

    Returns:
        Their orthonormal coefficients, shape (CSFs, functions), and the class of each.
    """
    portion = (np.bincount(classes[owners]).cumsum() // _CSFS_AT_ONCE)[classes]
    parts = []
    for number in np.unique(portion):
        own = SpinExpansion(occupations[portion == number], space.multiplicity)
        own_classes = classes[portion == number][own.owners]
        parts.append(_of_classes(space, own.determinants, own.matrix(), own_classes))
    functions = sparse.csr_array(sparse.block_diag([part for part, _ in parts], "csr"))
    order = np.argsort(portion[owners], kind="stable")
    return functions[np.argsort(order)], np.concatenate([found for _, found in parts])


def _of_classes(
    space: Space, determinants: Determinants, expansion: sparse.csr_array, classes: IntArray
) -> tuple[sparse.csr_array, IntArray]:
    turned = _azimuthal_derivative(space, determinants) @ expansion
    order = np.argsort(classes, kind="stable")
    squared = sparse.csr_array(turned.T @ turned)[order][:, order]
    starts = np.flatnonzero(np.diff(classes[order], prepend=-1))
    sizes, entries = np.diff([*starts, len(order)]), sparse.coo_array(squared)
    block = np.repeat(np.arange(len(starts)), sizes)[entries.row]
    # The blocks end to end, since slicing a sparse matrix for each would take most of the time.
    offsets, flat = np.cumsum([0, *sizes**2]), np.zeros((sizes**2).sum())
    inside = (entries.row - starts[block]) * sizes[block] + entries.col - starts[block]
    np.add.at(flat, offsets[block] + inside, entries.data)
    blocks, owners = [], []
    for start, size, offset in zip(starts, sizes, offsets, strict=False):
        values, vectors = conventional_eigh(flat[offset : offset + size**2].reshape(size, size))
        vectors = vectors[np.rint(np.sqrt(abs(values))) == space.symmetry.momentum].T
        blocks.append(np.where(abs(vectors) > ROUNDED_ZERO, vectors, 0.0))
        owners += [classes[order[start]]] * vectors.shape[1]
    functions = sparse.csr_array(sparse.block_diag(blocks, "csr"))[np.argsort(order)]
    functions.eliminate_zeros()
    return functions, np.array(owners, dtype=np.int64)


def _azimuthal_derivative(space: Space, determinants: Determinants) -> sparse.csr_array:
    """Return Σ m (E_xy − E_yx) = i L_z, from the determinants to those that it reaches."""
    strings = np.column_stack(determinants)
    targets, sources, values = [strings[:0]], [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    x = 0
    for shell in space.active_shells:
        for spin in range(2) if shell.species.momentum else ():
            # x and y are neighbours, so the electron passes no other and gains no sign.
            pair = (strings[:, spin] >> x) & 3
            movable = np.flatnonzero((pair == 1) | (pair == 2))
            moved = strings[movable]
            moved[:, spin] ^= 3 << x
            targets.append(moved)
            sources.append(movable)
            values.append((2.0 * pair[movable] - 3) * shell.species.momentum)
        x += shell.size
    alpha, beta = (np.unique(s, return_inverse=True)[1] for s in np.vstack(targets).T)
    reached, rows = np.unique(alpha * (len(beta) + 1) + beta, return_inverse=True)
    entries = (np.concatenate(values), (rows, np.concatenate(sources)))
    return sparse.csr_array(entries, shape=(len(reached), len(strings)))
