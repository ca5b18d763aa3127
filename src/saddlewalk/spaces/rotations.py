"""The order of the orbitals, and the non-redundant rotations among them."""

from __future__ import annotations

import itertools

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals
from saddlewalk.spaces.csf import CsfBasis
from saddlewalk.spaces.definition import Shell, Space, shells_between

_LEAVES_SPACE = 1e-11  # squared norm, for a unit vector; rounding gives 1e-15


class OrbitalLayout:
    """Orbitals as columns: core, active, then virtual shells, each part species by species.

    Attributes:
        irreps: The abelian irrep of each orbital.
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
        p, a = np.nonzero(self.irreps[: self.n_occupied, None] == self.irreps)
        self.pairs: tuple[IntArray, IntArray] = a, p
        self.core_pairs = int((p < self.n_core).sum())
        self.active_pairs = np.flatnonzero(
            (np.minimum(a, p) >= self.n_core) & (a < self.n_occupied)
        )
        self.active_pair_orbitals = tuple(k[self.active_pairs] - self.n_core for k in self.pairs)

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
    """

    def __init__(self, layout: OrbitalLayout, shell_pairs: list[tuple[Shell, Shell]]) -> None:
        self.layout, self.shell_pairs, self.size = layout, shell_pairs, len(shell_pairs)
        elements = [
            (a, p, k, upper.size**-0.5)
            for k, (upper, lower) in enumerate(shell_pairs)
            for a, p in zip(layout.columns[upper], layout.columns[lower], strict=True)
        ]
        *indices, self._weights = np.array(elements).reshape(-1, 4).T
        self._a, self._p, self._parameter = np.array(indices, dtype=np.int64)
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
    return [
        (upper, lower)
        for lower, upper in itertools.combinations(layout.shells, 2)
        if upper.species == lower.species
        and (
            (upper, lower) in mixing
            if upper in active and lower in active
            else lower in ever_used and upper not in always_full
        )
    ]


def _mixing_active_pairs(basis: CsfBasis, layout: OrbitalLayout) -> set[tuple[Shell, Shell]]:
    """Find the active pairs that lead a random vector, and so almost any, out of the space."""
    excitations = basis.excitations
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
