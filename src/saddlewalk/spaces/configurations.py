"""The orbital occupations that a space allows."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache
from math import comb

import numpy as np

from saddlewalk.arrays import IntArray
from saddlewalk.spaces.definition import Occupations, Space


class SpaceTooLargeError(MemoryError):
    """Listing the configurations was given up, because there are too many."""


def orbital_occupations(space: Space, most: float = np.inf) -> IntArray:
    """List the occupations, shape (n, active orbitals), of the space's spin and abelian irrep."""
    occupations = _grow(space, most) if space.configurations is None else _listed(space)
    is_open = occupations == 1
    irreps = np.bitwise_xor.reduce(is_open * np.array(space.active_irreps, dtype=np.int8), axis=1)
    enough_open = is_open.sum(axis=1) >= space.multiplicity - 1
    return occupations[(irreps == space.symmetry.irreps[0]) & enough_open]


def _listed(space: Space) -> IntArray:
    """Share the electrons of each listed configuration among the orbitals of its shells."""
    shells = np.array(space.configurations).reshape(len(space.configurations or ()), -1)
    allowed = np.ones(len(shells), dtype=bool)
    for limits, sign in ((space.hole_limits, -1), (space.particle_limits, +1)):
        for reference, most in limits:
            allowed &= np.maximum(0, sign * (shells - reference)).sum(axis=1) <= most
    if space.paired:
        allowed &= (shells % 2 == 0).all(axis=1)
    sizes = [shell.size for shell in space.active_shells]
    rows = [filling for row in shells[allowed].tolist() for filling in fillings(sizes, row)]
    return np.unique(np.array(rows, dtype=np.int8).reshape(len(rows), space.n_active), axis=0)


def fillings(sizes: Sequence[int], occupations: Sequence[int]) -> list[Occupations]:
    """List the ways to share each shell's electrons among its orbitals."""
    ways = map(_shell_fillings, sizes, occupations)
    return [sum(choice, ()) for choice in itertools.product(*ways)]


@cache
def _shell_fillings(size: int, electrons: int) -> list[Occupations]:
    return [way for way in itertools.product(range(3), repeat=size) if sum(way) == electrons]


def _grow(space: Space, most: float) -> IntArray:
    """Add one shell at a time, dropping beginnings that cannot be completed."""
    limits = [(limit, -1) for limit in space.hole_limits]
    limits += [(limit, +1) for limit in space.particle_limits]
    allowed = np.array([limit.most for limit, _ in limits], dtype=np.int16)
    signs = np.array([sign for _, sign in limits], dtype=np.int16)
    rows = np.zeros((1, 0), dtype=np.int8)
    spent = np.zeros((1, len(limits)), dtype=np.int16)
    room = 2 * space.n_active
    for position, shell in enumerate(space.active_shells):
        room -= 2 * shell.size
        reference = np.array([limit.reference[position] for limit, _ in limits], dtype=np.int16)
        later = np.array([sum(limit.reference[position + 1 :]) for limit, _ in limits], np.int16)
        unplaced = space.electrons - rows.sum(axis=1)
        new_rows, new_spent = [], []
        for filling in itertools.product((2, 1, 0), repeat=shell.size):
            if space.paired and sum(filling) % 2:
                continue
            left = unplaced - sum(filling)
            cost = spent + np.maximum(0, signs * (sum(filling) - reference))
            unavoidable = np.maximum(0, signs * (left[:, None] - later))
            keep = (left >= 0) & (left <= room) & (cost + unavoidable <= allowed).all(axis=1)
            new_rows.append(
                np.hstack([rows[keep], np.tile(np.array(filling, np.int8), (keep.sum(), 1))])
            )
            new_spent.append(cost[keep])
        rows, spent = np.vstack(new_rows), np.vstack(new_spent)
        if len(rows) > most:
            raise SpaceTooLargeError
    return rows


def count_determinants(space: Space, most: float = np.inf) -> int:
    """Count the determinants with M_S = S; a complete space is counted without listing it."""
    if not space.complete:
        opens = np.bincount((orbital_occupations(space, most) == 1).sum(axis=1))
        spare = space.multiplicity - 1
        return sum(int(n) * comb(k, (k + spare) // 2) for k, n in enumerate(opens) if n)
    strings = np.zeros((space.n_active + 2, 8), dtype=object)  # by electrons and irrep
    strings[0, 0] = 1
    for irrep in space.active_irreps:
        strings[1:] = strings[1:] + strings[:-1][:, np.arange(8) ^ irrep]
    alpha, beta = space.spin_counts
    return int(strings[alpha] @ strings[beta, np.arange(8) ^ space.symmetry.irreps[0]])
