"""Taking a wavefunction from one geometry to another, and the geometries in between."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from pyscf import ao2mo, gto

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.molecule import Molecule, centred
from saddlewalk.hamiltonian.operator import System, build_hamiltonian, one_particle_basis
from saddlewalk.linalg.singular_values import nearest_orthogonal, null_space
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

# Half turns about the axes keep the name of every irrep, so two frames may differ by one.
_HALF_TURNS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
_KEPT_SURFACES = 3  # each holds a set of integrals; a step returns only to the last few


class Passage:
    """The surfaces between two scan points, from t = 0 to 1. Implements ``Path``."""

    def __init__(self, start: McscfSurface, end: McscfSurface) -> None:
        self._end = end
        self._between = lru_cache(_KEPT_SURFACES)(partial(_surface_between, start, end))

    def moved(self, point: McscfPoint, t: float) -> McscfPoint:
        return carried(point, self._end if t == 1 else self._between(t))

    def transported(self, vector: Array, old: McscfPoint, new: McscfPoint) -> Array:
        return new.join(*old.split(vector[None]))[0]

    def likeness(self, a: McscfPoint, b: McscfPoint) -> float:
        return abs(overlap(a.wavefunction, b.wavefunction, a.surface.hamiltonian.overlap))


def carried(point: McscfPoint, surface: McscfSurface) -> McscfPoint:
    """Return the point of another geometry's surface that has nearly the same coefficients.

    The orbitals move with their atoms and are orthonormalized within each species: first the
    core, then the active and then the virtual ones, each set as little as may be (Löwdin).
    """
    return carried_from(point.surface.hamiltonian.system, point.wavefunction, surface)


def carried_from(system: System, state: Wavefunction, surface: McscfSurface) -> McscfPoint:
    """Do as ``carried`` for a wavefunction whose own integrals are not at hand."""
    orbitals = carried_orbitals(system, state, surface.hamiltonian.system)
    return McscfPoint(Frame(surface, orbitals), state.ci)


def carried_orbitals(old: System, state: Wavefunction, new: System) -> Array:
    """Return the orbitals of ``carried``. This needs no two-electron integral."""
    (mol, metric, basis), space = one_particle_basis(new), state.space
    before, after = (
        OrbitalLayout(space, {name: shells.shape[2] for name, shells in own.items()})
        for own in (one_particle_basis(old)[2], basis)
    )
    shells = before.by_species(_basis_map(old, new, mol) @ state.orbitals)
    core, occupied, result = dict(space.core), space.occupied_counts, dict(basis)
    for name in shells.keys() & basis.keys():
        # The other component of a degenerate shell follows from the first.
        coefficients = basis[name][0].T @ metric @ shells[name][0]
        sets = np.split(coefficients, [core.get(name, 0), occupied.get(name, 0)], axis=1)
        result[name] = basis[name] @ orthonormal_in_turn(sets)
    return after.arrange(result)


def orthonormal_in_turn(sets: list[Array]) -> Array:
    """Return an orthogonal matrix whose columns are nearest to each set of columns in turn."""
    rest, done = np.eye(len(sets[0])), []
    for columns in sets:
        # More columns than room, or room left over: the basis has lost or gained a function.
        if inside := min(columns.shape[1], rest.shape[1]):
            nearest = nearest_orthogonal(rest.T @ columns[:, :inside])
            done.append(rest @ nearest)
            rest = rest @ null_space(nearest.T)
    return np.hstack([*done, rest])


def basis_rotation(mol: gto.Mole, rotation: Array) -> Array:
    """Return the matrix that turns orbital coefficients as r → rotation·r, about each atom."""
    return np.asarray(gto.mole.ao_rotation_matrix(mol, rotation.T))


def _basis_map(old: System, new: System, mol: gto.Mole) -> Array:
    """Return the matrix that takes coefficients over one system's basis to the other's."""
    if isinstance(old, ModelIntegrals) and isinstance(new, ModelIntegrals):
        return np.eye(len(old.irreps))[:, _counterparts(old, new)]
    assert isinstance(old, Molecule)
    assert isinstance(new, Molecule)
    return np.eye(mol.nao) if old.axes == new.axes else basis_rotation(mol, _turn(old, new))


def _turn(old: Molecule, new: Molecule) -> Array:
    """Return the rotation that takes one molecule's symmetry frame to the other's."""
    if old.axes == new.axes:
        return np.eye(3)
    turns = [np.array(new.axes).T * signs @ np.array(old.axes) for signs in _HALF_TURNS]
    misfits = [np.linalg.norm(centred(old) @ turn.T - centred(new)) for turn in turns]
    return turns[int(np.argmin(np.round(misfits, 8)))]


def _counterparts(old: ModelIntegrals, new: ModelIntegrals) -> list[int]:
    """Pair the kth function of each irrep in one model with the kth in the other."""
    order, ranks = np.argsort(new.irreps, kind="stable"), np.argsort(old.irreps, kind="stable")
    return [int(k) for k in order[np.argsort(ranks)]]


def system_between(start: System, end: System, t: float) -> System:
    """Interpolate the atoms in the symmetry frame of ``start``, or else a model's integrals."""
    if isinstance(start, Molecule) and isinstance(end, Molecule):
        positions = (1 - t) * centred(start) + t * centred(end) @ _turn(start, end)
        return replace(start, coordinates=tuple((x, y, z) for x, y, z in positions.tolist()))
    assert isinstance(start, ModelIntegrals)
    assert isinstance(end, ModelIntegrals)
    order, two = _counterparts(start, end), end.two_electron
    if start.irreps != end.irreps:
        full = ao2mo.restore(1, two, len(order))[np.ix_(order, order, order, order)]
        two = ao2mo.restore(8, np.ascontiguousarray(full), len(order))
    return replace(
        start,
        one_electron=(1 - t) * start.one_electron + t * end.one_electron[np.ix_(order, order)],
        two_electron=(1 - t) * start.two_electron + t * two,
        constant=(1 - t) * start.constant + t * end.constant,
    )


def _surface_between(start: McscfSurface, end: McscfSurface, t: float) -> McscfSurface:
    system = system_between(start.hamiltonian.system, end.hamiltonian.system, t)
    return McscfSurface(build_hamiltonian(system), start.space, start.dense_limit)
