"""Exact two-electron integrals over symmetry-adapted functions, without the vanishing blocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pyscf import gto
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.linalg.conventions import ROUNDED_ZERO

_ROWS = 32  # unpacked at once: enough for a matrix product, in little memory


class _Block(NamedTuple):
    """Products of a function of irrep ``first`` with one of irrep ``second``."""

    first: int
    second: int
    pairs: IntArray  # each product's place among the distinct pairs of its irrep
    integrals: Array  # (first, second | distinct pairs)


class BlockedIntegrals:
    """(PQ|RS) is zero unless PQ and RS have the same irrep: one dense matrix for each."""

    def __init__(self, mol: gto.Mole, packed: Array) -> None:
        adapted = np.hstack(mol.symm_orb)
        self._to_adapted = np.linalg.inv(adapted)
        irreps = np.repeat(mol.irrep_id, [block.shape[1] for block in mol.symm_orb])
        self._functions = {int(irrep): np.flatnonzero(irreps == irrep) for irrep in mol.irrep_id}
        p, q = np.tril_indices(len(irreps))
        pair_map = _pair_map(adapted)
        pair_irreps = np.unique(irreps[p] ^ irreps[q])
        groups = [np.flatnonzero(irreps[p] ^ irreps[q] == irrep) for irrep in pair_irreps]
        matrices = _congruences(packed, [pair_map[members] for members in groups])
        self._blocks: list[list[_Block]] = []
        for pair_irrep, members, matrix in zip(pair_irreps, groups, matrices, strict=True):
            place = np.zeros((len(irreps),) * 2, dtype=np.intp)
            place[p[members], q[members]] = place[q[members], p[members]] = np.arange(len(members))
            self._blocks.append([])
            for first, rows in self._functions.items():
                if (columns := self._functions.get(second := int(first ^ pair_irrep))) is not None:
                    pairs = place[np.ix_(rows, columns)]
                    self._blocks[-1].append(_Block(first, second, pairs, matrix[pairs]))

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        """Do as ``Repulsion.transform``."""
        (count, n_occupied), size = sums.shape, orbitals.shape[1]
        adapted, sum_of = self._to_adapted @ orbitals, sums.argmax(axis=0)
        every = {irrep: np.flatnonzero(irreps == irrep) for irrep in self._functions}
        occupied = {irrep: members[members < n_occupied] for irrep, members in every.items()}
        right = {
            irrep: adapted[np.ix_(rows, every[irrep])] for irrep, rows in self._functions.items()
        }
        left = {irrep: right[irrep][:, : len(members)].T for irrep, members in occupied.items()}
        coulomb = np.zeros((count, n_occupied, size, size))
        exchange = np.zeros((count, size, n_occupied, size))
        for blocks in self._blocks:
            # The first half: (ia|RS), with the pairs RS as rows.
            i = np.concatenate([np.repeat(occupied[b.first], len(every[b.second])) for b in blocks])
            a = np.concatenate([np.tile(every[b.second], len(occupied[b.first])) for b in blocks])
            half = np.vstack(
                [_both_indices(left[b.first], right[b.second], b.integrals) for b in blocks]
            ).T
            both = np.flatnonzero(a < n_occupied)
            half, inner = np.ascontiguousarray(half), half[:, both]
            for first, second, pairs, _ in blocks:
                j, b = np.ix_(occupied[first], every[second])
                values = _both_indices(left[first], right[second], half[pairs])
                exchange[sum_of[i], a, j[..., None], b[..., None]] = values.reshape(
                    j.size, b.size, len(i)
                )
                if first <= second:
                    c = every[first][:, None, None]
                    values = _both_indices(right[first].T, right[second], inner[pairs])
                    values = values.reshape(c.size, b.size, len(both))
                    coulomb[sum_of[i[both]], a[both], c, b[..., None]] = values
                    coulomb[sum_of[i[both]], a[both], b[..., None], c] = values
        return coulomb, exchange.transpose(0, 2, 1, 3)


def _both_indices(left: Array, right: Array, tensor: Array) -> Array:
    """Return Σ left_iP right_Qa T_PQx, with rows ordered by i and then a."""
    rows, columns, rest = tensor.shape
    once = (left @ tensor.reshape(rows, -1)).reshape(len(left), columns, rest)
    return (right.T @ once).reshape(len(left) * right.shape[1], rest)


def _pair_map(adapted: Array) -> sparse.csr_array:
    """Return the products of adapted functions (rows) in products of basis functions."""
    size = len(adapted)
    p, q = np.tril_indices(size)
    packed = np.zeros((size, size), dtype=np.intp)
    packed[p, q] = packed[q, p] = np.arange(len(p))
    single = sparse.csr_array(np.where(abs(adapted) > ROUNDED_ZERO, adapted, 0).T)
    folding = sparse.csr_array((np.ones(size**2), (np.arange(size**2), packed.ravel())))
    return sparse.csr_array(sparse.kron(single, single, "csr")[p * size + q] @ folding)


def _congruences(packed: Array, maps: list[sparse.csr_array]) -> list[Array]:
    """Return U V Uᵀ for each sparse map U, with the symmetric V given by its lower triangle.

    With V = L + Lᵀ, only the contiguous rows of L are read, a slab at a time.
    """
    stacked = sparse.vstack(maps, "csc")
    size, edges = stacked.shape[1], np.cumsum([0] + [pair_map.shape[0] for pair_map in maps])
    products = [np.zeros((pair_map.shape[0],) * 2) for pair_map in maps]
    slab = np.zeros((size, _ROWS))
    for start in range(0, size, _ROWS):
        count = min(_ROWS, size - start)
        for k, row in enumerate(range(start, start + count)):
            slab[: row + 1, k] = packed[row * (row + 1) // 2 :][: row + 1]
            slab[row, k] /= 2
        end = start + count
        half = (
            sparse.csc_array(
                (stacked.data, stacked.indices, stacked.indptr[: end + 1]), (size, end)
            )
            @ slab[:end]
        )
        left = stacked[:, start:end].toarray()
        for product, first, last in zip(products, edges, edges[1:], strict=False):
            touched = np.flatnonzero(left[first:last].any(axis=1))
            product[touched] += left[first + touched] @ half[first:last, :count].T
    return [product + product.T for product in products]
