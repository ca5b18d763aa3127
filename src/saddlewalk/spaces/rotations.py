"""The order of the orbitals, and the non-redundant rotations among them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals
from saddlewalk.spaces.csf import CsfBasis
from saddlewalk.spaces.definition import Shell, Space, shells_between
from saddlewalk.spaces.excitations import Excitations

_LEAVES_SPACE = 1e-11  # squared norm, for a unit vector; rounding gives 1e-15


class OrbitalLayout:
    """Orbitals as columns: core, active, then virtual shells, each part species by species.

    Attributes:
        irreps: The abelian irrep of each orbital.
        products: The irrep of each product of two orbitals.
        pairs: (a, p) for every occupied p and every a of its irrep, ordered by p. These are the
            elements of a rotation that the energy depends on.
        core_pairs: How many of the pairs have p in the core; they come first.
        active_pairs: Which of the pairs have two active orbitals.
        active_pair_orbitals: Those orbitals, counted from the first active one.
    """

    def __init__(self, space: Space, shell_counts: dict[str, int]) -> None:
        virtual = shells_between(space.group, space.occupied_counts, shell_counts)
        self.shells = space.core_shells + space.active_shells + virtual
        self.irreps = np.array([irrep for shell in self.shells for irrep in shell.species.irreps])
        ends = np.cumsum([shell.size for shell in self.shells])
        self.columns = {
            s: range(end - s.size, end) for s, end in zip(self.shells, ends, strict=True)
        }
        self.size, self.n_core, self.n_active = len(self.irreps), space.n_core, space.n_active
        self.n_occupied = self.n_core + self.n_active
        self.active = slice(self.n_core, self.n_occupied)
        self.products = self.irreps[:, None] ^ self.irreps
        p, a = np.nonzero(self.products[: self.n_occupied] == 0)
        self.pairs: tuple[IntArray, IntArray] = a, p
        self.core_pairs = int((p < self.n_core).sum())
        self.active_pairs = np.flatnonzero(
            (np.minimum(a, p) >= self.n_core) & (a < self.n_occupied)
        )
        self.active_pair_orbitals = tuple(k[self.active_pairs] - self.n_core for k in self.pairs)

    def spread(self, values: Array) -> Array:
        """Turn rows over the pairs into matrices x_ap, shape (k, orbitals, occupied)."""
        matrices = np.zeros((len(values), self.size, self.n_occupied))
        matrices[:, *self.pairs] = values
        return matrices

    def arrange(self, orbitals: SpeciesOrbitals) -> Array:
        """Give the first shells of each species to the core, and the next to the active space."""
        return np.hstack([orbitals[s.species.name][:, :, s.number - 1].T for s in self.shells])

    def by_species(self, orbitals: Array) -> SpeciesOrbitals:
        """Undo ``arrange``."""
        columns: dict[str, list[range]] = {}
        for shell in self.shells:
            columns.setdefault(shell.species.name, []).append(self.columns[shell])
        return {name: orbitals[:, np.array(c)].transpose(2, 0, 1) for name, c in columns.items()}


class Rotations:
    """The orbital rotations that change the wavefunction and keep its full symmetry.

    Orbitals move as C → C exp(X), with X = x real and antisymmetric (parity +1), or X = i x
    with x real and symmetric (parity −1). One parameter sets x_ap for a pair of shells; a
    degenerate pair turns both components alike, by the parameter over √2.

    Attributes:
        upper, lower: For each parameter, the first orbital of its two shells.
    """

    def __init__(self, layout: OrbitalLayout, shell_pairs: list[tuple[Shell, Shell]]) -> None:
        self.layout, self.shell_pairs, self.size = layout, shell_pairs, len(shell_pairs)
        shells = np.array(
            [(layout.columns[a].start, layout.columns[p].start, a.size) for a, p in shell_pairs],
            dtype=np.int64,
        )
        self.upper, self.lower, self._sizes = shells.reshape(-1, 3).T
        self._parameter, component = np.nonzero(self._sizes[:, None] > np.arange(2))
        self._a, self._p = (
            first[self._parameter] + component for first in (self.upper, self.lower)
        )
        self._weights = self._sizes[self._parameter] ** -0.5
        self._pair_maps = {parity: self._pair_map(parity) for parity in (+1, -1)}

    def _pair_map(self, parity: int) -> sparse.csr_array:
        layout = self.layout
        position = np.full((layout.size, layout.size), -1)
        position[layout.pairs] = np.arange(len(layout.pairs[0]))
        columns = np.concatenate([position[self._a, self._p], position[self._p, self._a]])
        values = np.concatenate([self._weights, -parity * self._weights])
        held = columns >= 0
        entries = (values[held], (np.tile(self._parameter, 2)[held], columns[held]))
        return sparse.csr_array(entries, shape=(self.size, len(layout.pairs[0])))

    def generators(self, parameters: Array, parity: int) -> Array:
        """Return x, shape (k, orbitals, orbitals), for k rows of parameters."""
        x = np.zeros((len(parameters), self.layout.size, self.layout.size))
        x[:, self._a, self._p] = parameters[:, self._parameter] * self._weights
        x[:, self._p, self._a] = -parity * x[:, self._a, self._p]
        return x

    def to_pairs(self, parameters: Array, parity: int) -> Array:
        """Return x_ap as rows over the layout's pairs."""
        return (self._transposed_maps[parity] @ parameters.T).T

    @cached_property
    def _transposed_maps(self) -> dict[int, sparse.csr_array]:
        return {parity: pair_map.T.tocsr() for parity, pair_map in self._pair_maps.items()}

    def squared(
        self, parameters: IntArray, parity: int
    ) -> tuple[IntArray, IntArray, IntArray, Array]:
        """List the terms x_ap x_bq in the square of each of some parameters.

        Returns:
            For each term the parameter's place in the list, both pairs, and the weight.
        """
        pair_map = self._pair_maps[parity][parameters]
        owners = np.zeros(pair_map.shape[1], dtype=np.int64)
        owners[pair_map.indices] = np.repeat(np.arange(len(parameters)), np.diff(pair_map.indptr))
        terms = (pair_map.T @ pair_map).tocoo()
        return owners[terms.row], terms.row, terms.col, terms.data

    def rectangles(self, parameters: IntArray) -> Iterator[tuple[IntArray, IntArray, IntArray]]:
        """Group some parameters by core or active shells that turn into the same partners.

        A core shell's partners are virtual. An active shell's are in the core or virtual.

        Yields:
            The places in the list, shape (shells, partners); the orbitals of the shells, and those
            of the partners, each with a row for every component.
        """
        layout, upper, lower = self.layout, self.upper[parameters], self.lower[parameters]
        to_active = upper < layout.n_occupied
        owners, partners = np.where(to_active, [upper, lower], [lower, upper])
        outer = ~to_active | (lower < layout.n_core)
        groups: dict[tuple[bool, bytes], list[IntArray]] = {}
        for owner in np.unique(owners[outer]):
            places = np.flatnonzero(outer & (owners == owner))
            groups.setdefault((owner < layout.n_core, partners[places].tobytes()), []).append(
                places
            )
        for rows in map(np.array, groups.values()):
            components = np.arange(self._sizes[parameters[rows[0, 0]]])[:, None]
            yield rows, owners[rows[:, 0]] + components, partners[rows[0]] + components

    def from_pairs(self, derivatives: Array, parity: int) -> Array:
        """Turn derivatives by x_ap, as rows over the layout's pairs, into those by parameters."""
        return (self._pair_maps[parity] @ derivatives.T).T


def nonredundant_pairs(basis: CsfBasis, layout: OrbitalLayout) -> list[tuple[Shell, Shell]]:
    """List the pairs of shells whose rotation leads out of the CI space.

    The others are redundant, since CI coefficients can undo them. Restrictions act on shell
    occupations, so testing the pairs one by one misses no redundant combination.
    """
    space = basis.space
    core, active = set(space.core_shells), space.active_shells
    held = basis.configurations[np.unique(basis.configuration_of)]
    always_full = core | {s for s, n in zip(active, held.T, strict=True) if (n == 2 * s.size).all()}
    ever_used = core | {s for s, n in zip(active, held.T, strict=True) if n.any()}
    mixing = set() if space.complete else _mixing_active_pairs(basis, layout)
    by_species: dict[str, list[Shell]] = {}
    for shell in layout.shells:
        by_species.setdefault(shell.species.name, []).append(shell)
    pairs = []
    for lower in space.core_shells + active:
        above = by_species[lower.species.name][lower.number :]
        occupied = space.occupied_counts[lower.species.name] - lower.number
        for upper in above[:occupied]:
            within = lower not in core
            if (upper, lower) in mixing if within else upper not in always_full:
                pairs.append((upper, lower))
        pairs += [(upper, lower) for upper in above[occupied:]] if lower in ever_used else []
    return pairs


def _mixing_active_pairs(basis: CsfBasis, layout: OrbitalLayout) -> set[tuple[Shell, Shell]]:
    """Find the active pairs that lead a random vector, and so almost any, out of the space."""
    excitations = basis.excitations
    assert isinstance(excitations, Excitations)  # as for every restricted space
    if not excitations.blocks:
        return set()
    vector = np.random.default_rng(0).normal(size=(1, basis.size))
    intermediates = excitations.excite(basis.expand(vector / np.linalg.norm(vector)), -1)
    whole = excitations.blocks[0].of(intermediates)[0]
    inside = basis.project(excitations.within_space(intermediates))
    p, q = (index + layout.n_core for index in excitations.symmetric_pairs())
    row = {pair: k for k, pair in enumerate(zip(p, q, strict=True))}
    mixing = set()
    for lower, upper in itertools.combinations(basis.space.active_shells, 2):
        if upper.species == lower.species:
            rows = [
                row[pq] for pq in zip(layout.columns[upper], layout.columns[lower], strict=True)
            ]
            lost = (whole[rows].sum(axis=0) ** 2).sum() - (inside[rows].sum(axis=0) ** 2).sum()
            if lost > _LEAVES_SPACE:
                mixing.add((upper, lower))
    return mixing
