"""From a campaign to the system at each scan point."""

from __future__ import annotations

from pyscf import df

from saddlewalk.campaign.scan import ScanPoint
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.systems import Molecule as MoleculeSection
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.axes import MissingSymmetryError, common_symmetry
from saddlewalk.hamiltonian.basis import load_basis, load_ecp
from saddlewalk.hamiltonian.models import model_integrals
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System


def resolve_systems(campaign: Campaign, points: list[ScanPoint]) -> list[System]:
    """Return each point's molecule or model, all in one point group."""
    if campaign.molecule:
        return [*_molecules(campaign.molecule, points)]
    models = [model_integrals(campaign, point) for point in points]
    if len({(m.group, m.electrons, tuple(sorted(m.irreps))) for m in models}) > 1:
        raise InputError(
            "scan",
            "the points differ in symmetry, orbitals or electrons. Set 'symmetry: none', "
            "or make them separate campaigns.",
        )
    return [*models]


def _molecules(section: MoleculeSection, points: list[ScanPoint]) -> list[Molecule]:
    geometries = [point.atoms for point in points if point.atoms]
    try:
        group, axes = common_symmetry(geometries, section.symmetry)
    except MissingSymmetryError as error:
        where = "".join(f" at {k} = {v:g}" for k, v in points[error.position].values.items())
        raise InputError(
            "molecule.symmetry",
            f"the geometry{where} has the symmetry {error.found}, not {section.symmetry}. "
            "Write 'auto', or give the coordinates more exactly.",
        ) from None
    symbols = geometries[0].symbols
    basis, ecp = load_basis(section.basis, symbols), load_ecp(section.basis, symbols)
    fitting = _fitting_basis(section, symbols)
    return [
        Molecule(
            atoms.symbols,
            atoms.coordinates,
            basis,
            ecp,
            section.charge,
            section.cartesian,
            group,
            frame,
            fitting,
        )
        for atoms, frame in zip(geometries, axes, strict=True)
    ]


def _fitting_basis(section: MoleculeSection, symbols: tuple[str, ...]) -> dict[str, list] | None:
    """Return the auxiliary shells. By default they are the JK-fitting set that PySCF picks."""
    if not section.density_fitting:
        return None
    name = section.density_fitting
    if not isinstance(name, str):
        key = section.basis.replace("-", "") if isinstance(section.basis, str) else ""
        name = df.addons.DEFAULT_AUXBASIS.get(key, ("def2-universal-jkfit",))[0]
    return load_basis(name, symbols, "molecule.density_fitting")
