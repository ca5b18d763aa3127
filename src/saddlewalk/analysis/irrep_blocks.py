"""A state on the surface without symmetry, and its variations there, irrep by irrep.

At a symmetric stationary point, A−B, A+B and the response metric have no elements between
variations that lead to different irreps. Each block can thus be examined on its own.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian, build_hamiltonian
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.spaces.configurations import fillings
from saddlewalk.spaces.csf import CsfBasis, csf_basis
from saddlewalk.spaces.definition import Space, ordered_counts
from saddlewalk.spaces.rotations import OrbitalLayout, nonredundant_pairs
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint


class Variations(NamedTuple):
    """Orthonormal rotations and CSFs of one irrep, as rows over those without symmetry."""

    rotations: Array
    csfs: sparse.csr_array

    @property
    def size(self) -> int:
        return len(self.rotations) + int(self.csfs.shape[0])


class IrrepBlock:
    """What ``spectra`` asks of a point, within the variations that lead to one other irrep."""

    def __init__(self, point: McscfPoint, variations: Variations) -> None:
        self._point, (self._rotations, self._csfs) = point, variations
        self.surface, self.gradient = point.surface, np.zeros(variations.size)

    def _widened(self, vectors: Array) -> Array:
        parameters, ci = np.hsplit(vectors, [len(self._rotations)])
        return self._point.join(parameters @ self._rotations, ci @ self._csfs)

    def _narrowed(self, vectors: Array) -> Array:
        parameters, ci = self._point.split(vectors)
        return np.hstack([parameters @ self._rotations.T, ci @ self._csfs.T])

    def hessian(self, vectors: Array, parity: int = +1) -> Array:
        return self._narrowed(self._point.hessian(self._widened(vectors), parity))

    def hessian_matrix(self, parity: int = +1) -> Array:
        return self.hessian(np.eye(len(self.gradient)), parity)

    def metric(self, vectors: Array, parity: int = +1) -> Array:
        return self._narrowed(self._point.metric(self._widened(vectors), parity))

    def preconditioner(self, parity: int = +1) -> BlockDiagonal:
        point, frame = self._point, self._point.frame
        gaps = self._csfs.power(2) @ frame.ci_diagonal + frame.core_energy - point.energy
        block = self._rotations @ point.orbital_hessian(parity).matrix @ self._rotations.T
        return BlockDiagonal.of(block, 2 * gaps)


def without_symmetry(point: McscfPoint) -> tuple[McscfPoint, dict[str, IrrepBlock]]:
    """Return a point in the group C1, and its block for each other irrep that it can reach.

    In a linear group the point must be a Σ state: no other keeps the symmetry of the axis.
    """
    own = point.surface
    space, variations = _variations(own.space, tuple(own.hamiltonian.shell_counts.items()))
    surface = McscfSurface(_in_c1(own.hamiltonian), space, own.dense_limit)
    ci = point.ci @ variations[own.space.irrep].csfs
    free = McscfPoint(Frame(surface, point.frame.orbitals), ci)
    others = {k: v for k, v in variations.items() if k != own.space.irrep and v.size}
    return free, {irrep: IrrepBlock(free, block) for irrep, block in others.items()}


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
    pairs = nonredundant_pairs(whole, OrbitalLayout(whole.space, {"A": layout.size}))
    a, p = np.array([[s.number - 1 for s in pair] for pair in pairs], dtype=int).reshape(-1, 2).T
    reached = layout.irreps[a] ^ layout.irreps[p] ^ space.symmetry.irreps[0]
    turn = _axial_turn(layout)
    turn = turn[np.ix_(a, a)] * (p[:, None] == p) + turn[np.ix_(p, p)] * (a[:, None] == a)

    variations = {}
    for name, state in states.items():
        members = reached == state.irreps[0]
        rotations = np.eye(len(a))[members]
        if state.momentum is not None:
            squares, vectors = np.linalg.eigh(turn[:, members].T @ turn[:, members])
            rotations = vectors.T[np.rint(np.sqrt(abs(squares))) == state.momentum] @ rotations
        variations[name] = Variations(rotations, _embedding(bases[name], whole))
    return whole.space, variations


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
    return replace(free, configurations=listed, hole_limits=(), particle_limits=(), paired=False)


def _embedding(part: CsfBasis, whole: CsfBasis) -> sparse.csr_array:
    """Return the CSFs of one irrep as rows over those of all irreps."""
    if not part.size:
        return sparse.csr_array((0, whole.size))
    position = {strings: k for k, strings in enumerate(zip(*whole.determinants, strict=True))}
    columns = [position[strings] for strings in zip(*part.determinants, strict=True)]
    scatter = sparse.eye_array(len(position), format="csr")[columns]
    return sparse.csr_array(whole.project(part.expand(sparse.eye_array(part.size)) @ scatter))
