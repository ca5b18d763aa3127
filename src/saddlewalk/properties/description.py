"""Each state's excitation energy, dipole, natural occupations and leading configurations."""

from __future__ import annotations

import numpy as np
from pyscf.data.nist import AU2DEBYE

from saddlewalk.analysis.composition import leading_configurations
from saddlewalk.analysis.interaction import dipole_integrals
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.properties.chosen import Judged
from saddlewalk.properties.curves import ground_curve
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.tables import OF_STATE, Row, Rows, Table, numbers, optional, texts

DIPOLE = ["dipole_x_au", "dipole_y_au", "dipole_z_au"]

_PROPERTIES = Table(
    "properties",
    (
        *OF_STATE,
        *numbers("energy_hartree", "excitation_ev"),
        *optional(*numbers(*DIPOLE, "dipole_debye")),
        *texts("character"),
        *numbers("promoted_electrons", "extent_change_bohr2", "transfer_distance_bohr"),
        *texts("difference_file"),
    ),
)
_OCCUPATIONS = Table("occupations", (*OF_STATE, *texts("orbital"), *numbers("occupation")))
_COMPOSITION = Table("composition", (*OF_STATE, *texts("configuration"), *numbers("weight")))


def _rows(state: Judged) -> Rows:
    if state.found:
        yield "properties", {"energy_hartree": state.energy} | _dipole(state)
        for orbital, occupation in state.wavefunction.natural_occupations():
            yield "occupations", {"orbital": orbital, "occupation": occupation}
        for name, weight in leading_configurations(state.wavefunction):
            yield "composition", {"configuration": name, "weight": weight}


def _dipole(state: Judged) -> Row:
    if not isinstance(state.site.system, Molecule):
        return {}
    integrals = dipole_integrals(state.site.hamiltonian.mol)
    dipole = np.tensordot(integrals, density_matrix(state.wavefunction), 2)
    size = {"dipole_debye": AU2DEBYE * np.linalg.norm(dipole)}
    return dict(zip(DIPOLE, dipole, strict=True)) | size


def _add_excitation_energies(_: Scan, tables: Tables) -> None:
    """Measure from the ground state at the same geometry."""
    if (table := tables.get("properties")) is None:
        return
    curve = ground_curve(tables).set_index("point")["energy"]
    table["excitation_ev"] = (table["energy_hartree"] - table["point"].map(curve)) * HARTREE_IN_EV


PROPERTY = Property(
    (_PROPERTIES, _OCCUPATIONS, _COMPOSITION), of_state=_rows, of_scan=_add_excitation_energies
)
