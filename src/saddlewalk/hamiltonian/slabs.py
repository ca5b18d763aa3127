"""Transforming exact integrals in one pass that touches each distinct integral once.

As a matrix between pairs, (λσ|μν) is V = T + Tᵀ, where T holds only the columns with μ ≤ λ. *Slab*
λ is the rows σ ≤ λ of T, packed over μ ≥ ν. It involves only the first λ + 1 functions. T is
transformed, and its transpose is added at the end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pyscf import gto

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.packed import pair_count, squares_of, unpacked
from saddlewalk.threads import in_shares

# Yields the slabs of a range of functions λ. Each may overwrite the one before.
Slabs = Callable[[range], Iterator[Array]]

_GROUP = 12  # slabs that are contracted over λ together; enough for a matrix product


def stored_slabs(values: Array, functions: range) -> Iterator[Array]:
    """Cut slabs from integrals with eightfold packing."""
    buffer = np.empty(functions.stop * pair_count(functions.stop))
    for last in functions:
        first, width = pair_count(last), pair_count(last + 1)
        slab = buffer[: (last + 1) * width].reshape(last + 1, width)
        slab[:, first:] = 0
        start = pair_count(first)
        for length, row in enumerate(slab, first + 1):
            row[:length] = values[start : start + length]
            start += length
        slab[np.arange(last + 1), np.arange(first, width)] /= 2
        yield slab


def computed_slabs(mol: gto.Mole, functions: range) -> Iterator[Array]:
    """Compute slabs, a shell at a time. The range must hold whole shells."""
    starts = mol.ao_loc.tolist()
    for shell in range(starts.index(functions.start), starts.index(functions.stop)):
        shells = (shell, shell + 1, *(0, shell + 1) * 3)
        block = mol.intor("int2e", aosym="s2kl", shls_slice=shells)
        for last, rows in enumerate(block, starts[shell]):
            slab = np.array(rows[: last + 1, : pair_count(last + 1)], order="C")
            slab[:, pair_count(last) :] /= 2
            yield slab


def groups(edges: IntArray) -> list[range]:
    """Cut the functions into ranges of about ``_GROUP``, only at the given edges."""
    cuts = np.unique(edges[np.searchsorted(edges, [*range(0, edges[-1], _GROUP), edges[-1]])])
    return list(map(range, cuts[:-1], cuts[1:]))[::-1]  # the costly ones first, for the threads


def transform(
    slabs: Slabs, ranges: list[range], orbitals: Array, sums: Array
) -> tuple[Array, Array]:
    """Do as ``Repulsion.transform``. T lacks the symmetry of V, so the sums save nothing here."""
    (count, n_occupied), size = sums.shape, orbitals.shape[1]
    occupied, sum_of = np.ascontiguousarray(orbitals[:, :n_occupied]), sums.argmax(axis=0)
    (packed, crossed), *others = in_shares(partial(_occupied_pairs, slabs, occupied), ranges)
    while others:
        for total, part in zip((packed, crossed), others.pop(), strict=True):
            total += part
    coulomb, exchange = np.zeros((2, count, n_occupied, size, size))
    for p, k in enumerate(sum_of):
        below = slice(p + 1)
        direct = unpacked(packed[p, below] + packed[below, p])
        both = crossed[below, :, p].transpose(0, 2, 1) + crossed[p, :, below].transpose(1, 0, 2)
        for result, matrices in ((coulomb, direct), (exchange, both)):
            matrices = orbitals.T @ matrices @ orbitals
            result[k, below] += matrices
            for q in range(p):
                result[sum_of[q], p] += matrices[q].T
    return coulomb, exchange


def of_pairs(slabs: Slabs, ranges: list[range], orbitals: Array) -> tuple[Array, Array]:
    """Return (pq|μν) and (pμ|qν) for a few orbitals, both indexed [p, q, μ, ν]."""
    packed, crossed = _occupied_pairs(slabs, np.ascontiguousarray(orbitals), ranges)
    exchange = (crossed + crossed.transpose(2, 3, 0, 1)).swapaxes(1, 2)
    both = (packed + packed.swapaxes(0, 1)).reshape(-1, packed.shape[2])
    return unpacked(both).reshape(exchange.shape), exchange


def _occupied_pairs(slabs: Slabs, occupied: Array, ranges: list[range]) -> tuple[Array, Array]:
    """Return what some slabs add to (pq|μν) = J_pq + J_qp, and to (pλ|T|qν)."""
    functions, count = occupied.shape
    coulomb = np.zeros((count, count, pair_count(functions)))
    exchange = np.zeros((count, functions, count, functions))
    for group in ranges:
        end = group.stop
        by_column = np.zeros((end, len(group), count, end))  # (λσ|T|qν), indexed [σ, λ, q, ν]
        by_row = np.zeros((count, len(group), pair_count(end)))
        for place, (last, slab) in enumerate(zip(group, slabs(group), strict=True)):
            size, used = last + 1, occupied[: last + 1].T
            slab[last] /= 2  # every other row stands for (λσ) and (σλ)
            half = by_column[:size, place, :, :size]
            for rows, squares in squares_of(slab):
                np.matmul(used, squares, out=half[rows])
            np.matmul(used, slab, out=by_row[:, place, : slab.shape[1]])
            both = (half @ used.T).transpose(1, 2, 0)  # a part of Tᵀ
            both[..., :last] /= 2
            coulomb[:, :, pair_count(last) : pair_count(size)] += both
        own, outer = slice(group.start, end), occupied[group.start : end].T
        exchange[:, own, :, :end] += np.tensordot(occupied[:end].T, by_column, 1)
        for function, part in enumerate(by_column):
            exchange[:, function, :, :end] += np.tensordot(outer, part, 1)
        for q, part in enumerate(by_row):
            coulomb[:, q, : pair_count(end)] += outer @ part
    return coulomb, exchange


def between(slabs: Slabs, ranges: list[range], left: Array, right: Array) -> Array:
    """Do as ``Repulsion.between``."""

    def share(ranges: list[range]) -> Array:
        total = np.zeros((left.shape[1] * right.shape[1],) * 2)
        for group in ranges:
            for last, slab in zip(group, slabs(group), strict=True):
                first, second = left[: last + 1], right[: last + 1]
                pairs = first[:, :, None] * second[last] + first[last, :, None] * second[:, None]
                pairs[last] /= 2
                for rows, squares in squares_of(slab):
                    columns = (first.T @ squares @ second).reshape(len(squares), -1)
                    total += pairs[rows].reshape(columns.shape).T @ columns
        return total

    total = np.sum(in_shares(share, ranges), axis=0)
    return np.reshape(total + total.T, (left.shape[1], right.shape[1]) * 2)
