"""Choosing the core and the active orbitals from a list, at one point of the scan."""

from __future__ import annotations

from typing import NamedTuple

import h5py
import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError, suggest
from saddlewalk.exchange.foreign_orbitals import ForeignOrbitals
from saddlewalk.exchange.molden import read_molden
from saddlewalk.exchange.pyscf_checkpoint import read_pyscf_orbitals
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.hamiltonian.orbital_list import OrbitalList, atomic_valence_space, minimal_labels
from saddlewalk.inputs.atomic_labels import parse_atomic_label
from saddlewalk.properties.valence import bonds_of

FILE_KEY = "space.orbitals_from"
_PLACE = "space.active"
_WHOLE = 0.2  # how far from a whole number of shells the chosen orbitals may be


class Choice(NamedTuple):
    """Core and active orbitals, as columns."""

    core: Array
    active: Array


def read_orbitals(campaign: Campaign) -> ForeignOrbitals | None:
    """Read the campaign's file of orbitals, if it names one."""
    if not (path := campaign.space.orbitals_from):
        return None
    if not campaign.molecule:
        raise InputError(FILE_KEY, "a model has no basis to project onto. Remove this key.")
    return (read_pyscf_orbitals if h5py.is_hdf5(path) else read_molden)(path, FILE_KEY)


def reference_point(
    campaign: Campaign, systems: list[System], foreign: ForeignOrbitals | None
) -> int:
    """Return where the orbitals are chosen: nearest a file's geometry, or where parts are whole."""
    molecules = [system for system in systems if isinstance(system, Molecule)]
    if not foreign:
        return most_bonded(molecules) if campaign.space.parts and molecules else len(systems) // 2
    return int(np.argmin([foreign.distance_from(s) for s in molecules]))


def most_bonded(molecules: list[Molecule]) -> int:
    """Return the geometry with the most bonds, and of those the most nearly usual lengths."""

    def strain(molecule: Molecule) -> tuple[int, float]:
        ratios = np.array([*bonds_of(molecule.symbols, np.array(molecule.coordinates)).values()])
        return -len(ratios), round(np.square(ratios - 1).sum(), 6)

    return min(range(len(molecules)), key=lambda k: strain(molecules[k]))


def choose(listed: OrbitalList, active: tuple[int, ...] | tuple[str, ...]) -> Choice:
    """Return the orbitals that numbers or atomic labels pick; the other occupied are the core."""
    if labels := [entry for entry in active if isinstance(entry, str)]:
        return _by_labels(listed, labels)
    for number in active:
        if number not in listed.numbers:
            raise InputError(
                _PLACE,
                f"there is no orbital {number} among the {len(listed.numbers)} that the basis "
                "holds. 'saddlewalk check --all-orbitals' lists them for any valid space.",
            )
    chosen = np.isin(listed.numbers, active)
    pairs, odd = divmod(listed.mol.nelectron, 2)
    if odd and not chosen[pairs]:
        raise InputError(_PLACE, f"orbital {listed.numbers[pairs]} is singly occupied. Add it.")
    core = ~chosen & (np.arange(len(chosen)) < pairs)
    return Choice(listed.coefficients[:, core], listed.coefficients[:, chosen])


def _by_labels(listed: OrbitalList, labels: list[str]) -> Choice:
    if not listed.mol.natm:
        raise InputError(_PLACE, "a model has no atomic orbitals. Choose by number.")
    try:
        known = minimal_labels(listed.mol)
    except RuntimeError:
        raise InputError(
            _PLACE, "AVAS has no atomic orbitals for one of these elements. Choose by number."
        ) from None
    targets: set[int] = set()
    for k, label in enumerate(map(parse_atomic_label, labels)):
        if not (covered := {n for n, orbital in enumerate(known) if label.covers(orbital)}):
            alike = (o._replace(atom=label.atom and o.atom) for o in known)
            names = (str(o._replace(component=label.component and o.component)) for o in alike)
            raise InputError(
                f"{_PLACE}[{k}]",
                f"'{label}' is not among the atoms' minimal orbitals. {suggest(str(label), names)}",
            )
        targets |= covered
    choice = Choice(*atomic_valence_space(listed, sorted(targets)))
    if not choice.active.size:
        raise InputError(_PLACE, "no orbital has much of these atomic orbitals. Name others.")
    return choice


def whole_shells(listed: OrbitalList, orbitals: Array, place: str = _PLACE) -> dict[str, int]:
    """Count the shells of each species that some orbitals make up."""
    counts = listed.shell_counts(orbitals)
    for name, count in counts.items():
        if abs(count - round(count)) > _WHOLE:
            raise InputError(
                place,
                f"this leaves {count:.1f} {name} shells in the core or the active space, which "
                "breaks the symmetry. Take degenerate orbitals, and equivalent atoms, together; "
                "or lower molecule.symmetry.",
            )
    return {name: round(count) for name, count in counts.items()}
