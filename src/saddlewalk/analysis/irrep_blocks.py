"""A state on the surface without symmetry, and its variations there, irrep by irrep.

At a symmetric stationary point, A−B, A+B and the response metric have no elements between
variations that lead to different irreps. Each block can thus be examined on its own.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array, IntArray
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian, build_hamiltonian
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.linalg.subspace import BlockDiagonal, Preconditioner
from saddlewalk.spaces.configurations import fillings
from saddlewalk.spaces.csf import CsfBasis, csf_basis
from saddlewalk.spaces.definition import Space, ordered_counts
from saddlewalk.spaces.rotations import OrbitalLayout, Rotations, nonredundant_pairs
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.paths import Path

_PRODUCTS = 80  # that the solvers need for one block, if its matrices are not at hand


class Variations(NamedTuple):
    """The rotations and CSFs of one irrep, among those without symmetry.

    Attributes:
        parameters: The rotations that lead to its abelian irrep.
        mixing: In a linear group, their combinations of the right momentum, as orthonormal rows.
        csfs: As orthonormal rows.
    """

    parameters: IntArray
    mixing: Array | None
    csfs: sparse.csr_array

    @property
    def rotations(self) -> int:
        return len(self.parameters if self.mixing is None else self.mixing)

    @property
    def size(self) -> int:
        return self.rotations + int(self.csfs.shape[0])


class IrrepBlock:
    """What ``spectra`` asks of a point, within the variations that lead to one other irrep."""

    def __init__(self, point: McscfPoint, variations: Variations) -> None:
        self._point, self._count = point, variations.rotations
        self._parameters, self._mixing, self._csfs = variations
        self._transposed_csfs = sparse.csr_array(self._csfs.T)
        self.surface, self.gradient = point.surface, np.zeros(variations.size)
        self._preconditioners: dict[int, BlockDiagonal] = {}
        self._matrices: dict[int, Array] = {}

    @staticmethod
    def fill(blocks: list[IrrepBlock]) -> None:
        """Give the blocks of one point their full matrices.

        H does not mix the blocks, so one product yields a row of each. The rows of the rotations
        also hold their coupling to the CSFs, and between those there is only H − E.
        """
        point = blocks[0]._point
        most = max(1, *(block._csfs.shape[0] for block in blocks))
        turns = max(1, *(block._count for block in blocks))
        summed = reduce(
            np.add, (sparse.eye_array(most, b._csfs.shape[0]) @ b._csfs for b in blocks)
        )
        images = point.frame.ci_product(summed.toarray())
        images += (point.frame.core_energy - point.state.energy) * summed.toarray()
        for parity in (+1, -1):
            rotations = (b._widened(b._unit_rotations(turns)) for b in blocks)
            turned = point.hessian(reduce(np.add, rotations), parity)
            for block in blocks:
                count, rows = block._count, block._narrowed(turned[: block._count])
                between = 2 * block._csfs @ images[: block._csfs.shape[0]].T
                block._matrices[parity] = np.block([[rows], [rows[:, count:].T, between]])

    def _unit_rotations(self, rows: int) -> Array:
        return np.pad(np.eye(rows, self._count), ((0, 0), (0, self._csfs.shape[0])))

    def _all_rotations(self, own: Array) -> Array:
        parameters = np.zeros((len(own), self.surface.rotations.size))
        parameters[:, self._parameters] = own if self._mixing is None else own @ self._mixing
        return parameters

    def _own_rotations(self, parameters: Array) -> Array:
        own = parameters[:, self._parameters]
        return own if self._mixing is None else own @ self._mixing.T

    def _widened(self, vectors: Array) -> Array:
        own, ci = vectors[:, : self._count], vectors[:, self._count :]
        return self._point.join(self._all_rotations(own), (self._transposed_csfs @ ci.T).T)

    def _narrowed(self, vectors: Array) -> Array:
        parameters, ci = self._point.split(vectors)
        return np.hstack([self._own_rotations(parameters), (self._csfs @ ci.T).T])

    def hessian(self, vectors: Array, parity: int = +1) -> Array:
        if self._matrices:
            return vectors @ self._matrices[parity]
        return self._narrowed(self._point.hessian(self._widened(vectors), parity))

    def hessian_matrix(self, parity: int = +1) -> Array:
        return self.hessian(np.eye(len(self.gradient)), parity)

    def metric(self, vectors: Array, parity: int = +1) -> Array:
        return self._narrowed(self._point.metric(self._widened(vectors), parity))

    def preconditioner(self, parity: int = +1) -> BlockDiagonal:
        if parity not in self._preconditioners:
            point, frame = self._point, self._point.frame
            gaps = self._csfs.power(2) @ frame.ci_diagonal + frame.core_energy - point.energy
            self._preconditioners[parity] = BlockDiagonal.of(self._orbital_model(parity), 2 * gaps)
        return self._preconditioners[parity]

    def _orbital_model(self, parity: int) -> Array | Preconditioner:
        if self._matrices:
            return self._matrices[parity][: self._count, : self._count]
        hessian = self._point.orbital_hessian(parity)
        if self._mixing is None:
            return hessian.model(self._parameters)
        # One momentum of a linear molecule has few rotations, so their block is affordable.
        return self._own_rotations(hessian.product(self._all_rotations(np.eye(self._count))))


def without_symmetry(point: McscfPoint) -> tuple[McscfPoint, dict[str, IrrepBlock]]:
    """Return a point in the group C1, and its block for each other irrep that it can reach.

    In a linear group the point must be a Σ state: no other keeps the symmetry of the axis.
    """
    own, orbitals = point.surface, point.frame.orbitals
    space, variations = _variations(own.space, tuple(own.hamiltonian.shell_counts.items()))
    surface = McscfSurface(_in_c1(own.hamiltonian), space, own.dense_limit)
    integrals = None
    if own.hamiltonian.exactly_symmetric:  # the integrals keep their symmetry, and its speed
        integrals = own.integrals(orbitals, surface.layout)
        if Path.BUILDS in (own.path, surface.path):
            surface.path = Path.BUILDS if own.path == Path.BUILDS else Path.INTEGRALS
    ci = point.ci @ variations[own.space.irrep].csfs
    free = McscfPoint(Frame(surface, orbitals, integrals), ci)
    others = {k: v for k, v in variations.items() if k != own.space.irrep and v.size}
    blocks = {irrep: IrrepBlock(free, block) for irrep, block in others.items()}
    most = _PRODUCTS * len(blocks)
    if not own.filling.size and (
        small := [blocks[k] for k, v in others.items() if v.size / 2 + 2 * v.rotations < most]
    ):
        IrrepBlock.fill(small)
    return free, blocks


@lru_cache(maxsize=1)
def _in_c1(hamiltonian: Hamiltonian) -> Hamiltonian:
    system = hamiltonian.system
    if not isinstance(system, Molecule):
        system = replace(system, irreps=("A",) * len(system.irreps))
    return build_hamiltonian(replace(system, group="C1"), hamiltonian.repulsion.values)


@lru_cache(maxsize=8)
def _variations(
    space: Space, shell_counts: tuple[tuple[str, int], ...]
) -> tuple[Space, dict[str, Variations]]:
    """Return the space in C1, and its variations by irrep. Neither depends on the geometry."""
    states, layout = point_group(space.group).states, OrbitalLayout(space, dict(shell_counts))
    bases = {name: CsfBasis(replace(space, irrep=name)) for name in states}
    whole = csf_basis(_space_in_c1(space, list(bases.values())))
    free = OrbitalLayout(whole.space, {"A": layout.size})
    rotations = Rotations(free, nonredundant_pairs(whole, free))
    a, p = rotations.upper, rotations.lower
    reached = layout.irreps[a] ^ layout.irreps[p] ^ space.symmetry.irreps[0]

    variations, modes = {}, {}
    for name, state in states.items():
        members, mixing = np.flatnonzero(reached == (irrep := state.irreps[0])), None
        if state.momentum is not None:
            if irrep not in modes:
                modes[irrep] = np.linalg.eigh(_squared_momentum(layout, a, p, members))
            squares, vectors = modes[irrep]
            mixing = vectors.T[np.rint(np.sqrt(abs(squares))) == state.momentum]
        variations[name] = Variations(members, mixing, _embedding(bases[name], whole))
    return whole.space, variations


def _squared_momentum(layout: OrbitalLayout, a: IntArray, p: IntArray, members: IntArray) -> Array:
    """Return −∂²/∂φ² between some of the rotations (a, p)."""
    turn, b, q = _axial_turn(layout), a[members], p[members]
    turn = turn[np.ix_(a, b)] * (p[:, None] == q) + turn[np.ix_(p, q)] * (a[:, None] == b)
    return turn.T @ turn


def _axial_turn(layout: OrbitalLayout) -> Array:
    """Return ∂/∂φ between the orbitals. It acts on a rotation by the commutator."""
    turn = np.zeros((layout.size, layout.size))
    for shell, columns in layout.columns.items():
        if shell.species.momentum:
            turn[columns[0], columns[1]] = shell.species.momentum
    return turn - turn.T


def _space_in_c1(space: Space, bases: list[CsfBasis]) -> Space:
    """Return the same configurations in every irrep, over the same order of orbitals."""
    core, active = (ordered_counts("C1", {"A": n}) for n in (space.n_core, space.n_active))
    free = replace(space, group="C1", core=core, active=active, irrep="A")
    if space.complete or space.n_active == len(space.active_shells):
        return free
    # Restrictions count the electrons of a degenerate pair together, which C1 cannot express.
    shells = {tuple(row) for basis in bases if basis.size for row in basis.configurations.tolist()}
    sizes = [shell.size for shell in space.active_shells]
    listed = tuple(filling for row in sorted(shells) for filling in fillings(sizes, row))
    owners = np.repeat(np.arange(len(sizes)), sizes)
    free = replace(free, held=tuple(np.flatnonzero(np.isin(owners, space.held)).tolist()))
    return replace(free, configurations=listed, hole_limits=(), particle_limits=(), paired=False)


def _embedding(part: CsfBasis, whole: CsfBasis) -> sparse.csr_array:
    """Return the CSFs of one irrep as rows over those of all irreps."""
    if not part.size:
        return sparse.csr_array((0, whole.size))
    position = {strings: k for k, strings in enumerate(zip(*whole.determinants, strict=True))}
    columns = [position[strings] for strings in zip(*part.determinants, strict=True)]
    scatter = sparse.eye_array(len(position), format="csr")[columns]
    return sparse.csr_array(whole.project(part.expand(sparse.eye_array(part.size)) @ scatter))
