"""Exact two-electron integrals over symmetry-adapted functions, without the vanishing blocks."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
from pyscf import gto
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.packed import cached_batches, pair_count
from saddlewalk.linalg.conventions import ROUNDED_ZERO
from saddlewalk.threads import in_shares

_ROWS = 32  # unpacked at once: enough for a matrix product, in little memory
_TILE = 200  # rows and columns; two such tiles fit the cache
_FEWEST_FUNCTIONS = 36  # with fewer, blocks are slower
_MOST_NUMBERS = 2**27  # 1 GB; beyond it, a third of the time is not worth the memory


def blocked_numbers(functions: list[int]) -> int:
    """Return about how many numbers the blocks hold, given the functions of each irrep."""
    within = sum(n**2 for n in functions)
    between = (sum(functions) ** 2 - within) // 2
    return within**2 // 2 + between**2 // max(len(functions) - 1, 1)


def blocking_pays(functions: list[int]) -> bool:
    """Tell whether blocks are faster than a pass over all integrals, and not too large."""
    fits = blocked_numbers(functions) <= _MOST_NUMBERS
    return len(functions) > 1 and sum(functions) >= _FEWEST_FUNCTIONS and fits


class _Block(NamedTuple):
    """Products of a function of irrep ``first`` with one of irrep ``second``."""

    first: int
    second: int
    pairs: IntArray  # each product's place among the distinct pairs of its irrep
    integrals: Array  # (distinct pairs | first, second); a view of its mirror if first > second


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
        for pair_irrep, members in zip(pair_irreps, groups, strict=True):
            matrix = matrices.pop(0)  # each is freed once its blocks are made
            place = np.zeros((len(irreps),) * 2, dtype=np.intp)
            place[p[members], q[members]] = place[q[members], p[members]] = np.arange(len(members))
            blocks: dict[int, _Block] = {}
            for first, rows in sorted(self._functions.items()):
                if (columns := self._functions.get(second := int(first ^ pair_irrep))) is not None:
                    pairs, mirror = place[np.ix_(rows, columns)], blocks.get(second)
                    values = mirror.integrals.swapaxes(1, 2) if mirror else matrix.take(pairs, 1)
                    blocks[first] = _Block(first, second, pairs, values)
            self._blocks.append(list(blocks.values()))

    @property
    def nbytes(self) -> int:
        return sum(b.integrals.nbytes for own in self._blocks for b in own if b.first <= b.second)

    def transform(self, orbitals: Array, irreps: IntArray, sums: Array) -> tuple[Array, Array]:
        """Do as ``Repulsion.transform``."""
        (count, n_occupied), size = sums.shape, orbitals.shape[1]
        adapted, sum_of = self._to_adapted @ orbitals, sums.argmax(axis=0)
        every = {irrep: np.flatnonzero(irreps == irrep) for irrep in self._functions}
        occupied = {irrep: members[members < n_occupied] for irrep, members in every.items()}
        right = {
            irrep: adapted[np.ix_(rows, every[irrep])] for irrep, rows in self._functions.items()
        }
        left = {g: right[g][:, : len(members)].T.copy() for g, members in occupied.items()}
        coulomb = np.zeros((size, size, count * n_occupied))
        exchange = np.zeros((n_occupied, size, count * size))

        def finish(half: Array, k: IntArray, a: IntArray, block: _Block) -> None:
            first, second, pairs, _ = block
            j, b = np.ix_(occupied[first], every[second])
            values = _both_indices(left[first], right[second], half, pairs)
            exchange[j, b] = _placed(values, k * size + a, exchange.shape[2])
            if first <= second:
                both, c = np.flatnonzero(a < n_occupied), every[first][:, None]
                values = _both_indices(right[first].T, right[second], half.take(both, 1), pairs)
                values = _placed(values, (k * n_occupied + a)[both], coulomb.shape[2])
                coulomb[c, b] = values
                if first < second:
                    coulomb[b, c] = values

        for blocks in self._blocks:
            i = np.concatenate([np.repeat(occupied[b.first], len(every[b.second])) for b in blocks])
            a = np.concatenate([np.tile(every[b.second], len(occupied[b.first])) for b in blocks])
            if len(i):
                half = _first_half(blocks, left, right)
                for block in blocks:
                    finish(half, sum_of[i], a, block)
        return (
            coulomb.reshape(size, size, count, n_occupied).transpose(2, 3, 0, 1),
            exchange.reshape(n_occupied, size, count, size).transpose(2, 0, 3, 1),
        )


def _first_half(blocks: list[_Block], left: dict[int, Array], right: dict[int, Array]) -> Array:
    """Return (RS|ia), with the columns ordered by block, then i, then a."""
    edges = np.cumsum([0] + [len(left[b.first]) * right[b.second].shape[1] for b in blocks])
    half = np.empty((len(blocks[0].integrals), edges[-1]))

    def share(batches: list[slice]) -> None:
        for rows in batches:
            for (first, second, _, integrals), start, end in zip(
                blocks, edges, edges[1:], strict=False
            ):
                if end > start:
                    once = (left[first] @ integrals[rows]).reshape(-1, len(right[second]))
                    half[rows, start:end] = (once @ right[second]).reshape(-1, end - start)

    in_shares(share, cached_batches(len(half), max(block.pairs.size for block in blocks)))
    return half


def _both_indices(left: Array, right: Array, half: Array, pairs: IntArray) -> Array:
    """Return Σ left_jR right_Sb (RS|x), indexed [j, b, x]."""
    once = np.empty((pairs.shape[1], len(left), half.shape[1]))

    def share(batches: list[slice]) -> None:
        for columns in batches:
            np.matmul(left, half[pairs.T[columns]], out=once[columns])

    in_shares(share, cached_batches(len(once), len(pairs) * half.shape[1]))
    return right.T @ once.transpose(1, 0, 2)


def _placed(values: Array, places: IntArray, length: int) -> Array:
    """Spread the last index over a longer one. Gathering is faster than scattering."""
    if not len(places):
        return np.zeros(length)
    sources = np.zeros(length, dtype=np.intp)
    sources[places] = np.arange(len(places))
    result = values.take(sources, axis=2)
    result *= np.bincount(places, minlength=length)
    return result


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
    slab = np.zeros((_ROWS, size))
    for start in range(0, size, _ROWS):
        end = min(start + _ROWS, size)
        for k, row in enumerate(range(start, end)):
            slab[k, : row + 1] = packed[pair_count(row) : pair_count(row + 1)]
            slab[k, row] /= 2
        leading = stacked.data, stacked.indices, stacked.indptr[: end + 1]
        half = sparse.csc_array(leading, (size, end)) @ slab[: end - start, :end].T
        entries = slice(stacked.indptr[start], stacked.indptr[end])
        touched, places = np.unique(stacked.indices[entries], return_inverse=True)
        left = np.zeros((len(touched), end - start))
        columns = np.repeat(np.arange(end - start), np.diff(stacked.indptr[start : end + 1]))
        left[places, columns] = stacked.data[entries]
        for product, first, last in zip(products, edges, edges[1:], strict=False):
            own = slice(*np.searchsorted(touched, [first, last]))
            product[touched[own] - first] += left[own] @ half[first:last].T
    for product in products:
        _add_transpose(product)
    return products


def _add_transpose(matrix: Array) -> None:
    """Do it in place, in tiles that stay in the cache."""
    tiles = [slice(start, start + _TILE) for start in range(0, len(matrix), _TILE)]
    for rows, columns in itertools.combinations_with_replacement(tiles, 2):
        both = matrix[rows, columns] + matrix[columns, rows].T
        matrix[rows, columns], matrix[columns, rows] = both, both.T
