"""The state in a PySCF CASSCF checkpoint, which seldom holds its CI vector or its symmetry."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import comb
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyscf import mcscf, scf

from saddlewalk.arrays import Array
from saddlewalk.errors import InputError
from saddlewalk.exchange.pyscf_checkpoint import PyscfCheckpoint, read_pyscf_checkpoint
from saddlewalk.exchange.pyscf_objects import Casscf, from_casscf, to_casscf
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.inputs.settings import Limits
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction

_PLACE = "FILE"
_SAME_ENERGY = 1e-6  # hartree
_MOST_ROOTS = 64


class Recovered(NamedTuple):
    """A solved CASSCF object, which CI root of its space it is, and how that was learnt."""

    casscf: Casscf
    space: Space
    ci_root: int
    remark: str


def recover_state(path: Path) -> Recovered:
    """Use the stored CI vector, or else find the CI root that has the stored energy.

    The file does not record X2C either, so that is tried next.
    """
    checkpoint = read_pyscf_checkpoint(path, _PLACE)
    solver = scf.RHF(checkpoint.mol)
    if found := _recovered(checkpoint, solver):
        return found
    if not checkpoint.mol.has_ecp() and (found := _recovered(checkpoint, solver.sfx2c1e())):
        return found._replace(remark=f"{found.remark} The energy is that of spin-free X2C.")
    raise InputError(
        _PLACE,
        "no CI root of any spin or symmetry has its energy, "
        f"{float(checkpoint.mcscf['e_tot']):.8f} Eh, in its orbitals. The file does not record a "
        "state average, density fitting or a solvent, and any of them would explain this. In "
        "Python, saddlewalk.characterize(mc) takes the first two.",
    )


def _recovered(checkpoint: PyscfCheckpoint, solver: scf.hf.SCF) -> Recovered | None:
    casscf = _casscf(checkpoint, solver)
    try:
        hamiltonian, bare = from_casscf(casscf)
    except InputError:
        raise InputError(
            _PLACE, "its orbitals are not orthonormal, or lack the symmetry of its molecule."
        ) from None
    energy = float(checkpoint.mcscf["e_tot"])
    point = _stored_point(casscf, checkpoint, energy)
    if point:
        remark = "The CI vector is the file's."
    elif match := _matching_point(hamiltonian, bare, energy, casscf.mol.spin):
        point, remark = match
    else:
        return None
    solved = to_casscf(point.surface.hamiltonian, point.wavefunction, point.energy)
    # The file's own molecule keeps a linear group, which that of `solved` has lost.
    casscf.mo_coeff, casscf.ci, casscf.nelecas = solved.mo_coeff, solved.ci, solved.nelecas
    casscf.e_tot, casscf.converged = point.energy, True
    below = int((_roots_through(point.frame, energy)[0] < energy - _SAME_ENERGY).sum())
    return Recovered(casscf, point.surface.space, below + 1, remark)


def _casscf(checkpoint: PyscfCheckpoint, solver: scf.hf.SCF) -> Casscf:
    mol, stored = checkpoint.mol, checkpoint.mcscf
    shapes: dict[str, tuple[int, ...]] = {"ncore": (), "ncas": (), "e_tot": ()}
    shapes |= {"mo_coeff": (mol.nao, *np.shape(stored.get("mo_coeff", []))[1:2])}
    if missing := [k for k, shape in shapes.items() if k not in stored or stored[k].shape != shape]:
        raise InputError(
            _PLACE,
            f"it lacks a spin-restricted CASSCF's mcscf/{', '.join(missing)}. "
            "Set mc.chkfile before mc.kernel(), or call mc.dump_chk(FILE) after it.",
        )
    n_core, n_active = int(stored["ncore"]), int(stored["ncas"])
    electrons = mol.nelectron - 2 * n_core
    if not (
        0 < electrons <= 2 * n_active and 0 <= n_core <= stored["mo_coeff"].shape[-1] - n_active
    ):
        raise InputError(_PLACE, "its ncore and ncas do not fit its molecule. Write it anew.")
    spins = (electrons + 1) // 2, electrons // 2
    if comb(n_active, spins[0]) * comb(n_active, spins[1]) > Limits.model_validate({}).determinants:
        raise InputError(_PLACE, f"{n_active} active orbitals are too many for a full CI solver.")
    casscf = mcscf.CASSCF(solver, n_active, spins, ncore=n_core)
    casscf.mo_coeff, casscf.fcisolver.wfnsym = stored["mo_coeff"], 0
    return casscf


def _stored_point(casscf: Casscf, checkpoint: PyscfCheckpoint, energy: float) -> McscfPoint | None:
    """Return the file's own wavefunction, if it is one state of pure spin with this energy."""
    if (ci := checkpoint.mcscf.get("ci")) is None or "nelecas" not in checkpoint.mcscf:
        return None
    with suppress(ValueError, TypeError):  # an InputError is a ValueError
        casscf.nelecas = tuple(map(int, checkpoint.mcscf["nelecas"]))
        hamiltonian, stored = from_casscf(casscf, ci)
        point = McscfPoint.of(McscfSurface(hamiltonian, stored.space), stored)
        if abs(point.energy - energy) < _SAME_ENERGY:
            return point
    return None


def _matching_point(
    hamiltonian: Hamiltonian, bare: Wavefunction, energy: float, spin: int
) -> tuple[McscfPoint, str] | None:
    matches = sorted(
        _roots_at(hamiltonian, bare, energy),
        key=lambda point: (
            round(float(np.linalg.norm(point.gradient)), 3),
            point.surface.space.multiplicity != spin + 1,
        ),
    )
    if not matches:
        return None
    remark = "The CI vector was found by matching the file's energy."
    if len(matches) > 1:
        remark += (
            f" {len(matches)} states have it, and this is one of those nearest to stationary. "
            "To settle which is meant, set mc.chk_ci = True."
        )
    return matches[0], remark


def _roots_at(hamiltonian: Hamiltonian, bare: Wavefunction, energy: float) -> Iterator[McscfPoint]:
    """Yield the CI roots of every spin and symmetry that have this energy."""
    base = bare.space
    for multiplicity in base.multiplicities:
        for irrep in hamiltonian.group.states:
            space = replace(base, multiplicity=multiplicity, irrep=irrep)
            if csf_basis(space).size:
                frame = Frame(McscfSurface(hamiltonian, space), bare.orbitals)
                values, vectors = _roots_through(frame, energy)
                matching = vectors[abs(values - energy) < _SAME_ENERGY]
                yield from (McscfPoint(frame, ci) for ci in matching)


def _roots_through(frame: Frame, energy: float) -> tuple[Array, Array]:
    """Return the CI roots from the lowest to one above this energy."""
    count, most = 1, min(frame.surface.basis.size, _MOST_ROOTS)
    while (roots := frame.ci_roots(count)).values[-1] < energy + _SAME_ENERGY and count < most:
        count = min(2 * count, most)
    return roots.values, roots.vectors
