"""From a campaign to the system at each scan point."""

from __future__ import annotations

from dataclasses import replace

from pyscf import df

from saddlewalk.campaign.scan import ScanPoint
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.systems import Molecule as MoleculeSection
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.basis import load_basis, load_ecp
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.planning.models import model_integrals
from saddlewalk.planning.point_groups import campaign_symmetry


def resolve_systems(campaign: Campaign, points: list[ScanPoint]) -> list[System]:
    """Return each point's molecule or model, all in one point group."""
    if campaign.molecule:
        return [*_molecules(campaign, campaign.molecule, points)]
    models = [model_integrals(campaign, point) for point in points]
    if len({(m.group, m.electrons, tuple(sorted(m.irreps))) for m in models}) > 1:
        raise InputError(
            "scan",
            "the points differ in symmetry, orbitals or electrons. Set 'symmetry: none', "
            "or make them separate campaigns.",
        )
    return [*models]


def _molecules(
    campaign: Campaign, section: MoleculeSection, points: list[ScanPoint]
) -> list[Molecule]:
    geometries = [point.atoms for point in points if point.atoms]
    symbols = geometries[0].symbols
    first = Molecule(
        symbols,
        geometries[0].coordinates,
        load_basis(section.basis, symbols),
        load_ecp(section.basis, symbols, section.relativistic),
        cartesian=section.cartesian,
        relativistic=section.relativistic,
    )
    fix = "Take a smaller basis or fewer atoms"
    campaign.limits.check("basis_functions", first.functions, "molecule.basis", fix)
    group, axes = campaign_symmetry(campaign, points)
    first = replace(
        first, charge=section.charge, group=group, fitting_basis=_fitting_basis(section, first)
    )
    return [
        replace(first, coordinates=atoms.coordinates, axes=frame)
        for atoms, frame in zip(geometries, axes, strict=True)
    ]


def _fitting_basis(section: MoleculeSection, molecule: Molecule) -> dict[str, list] | None:
    """Return the auxiliary shells.

    By default PySCF chooses them: the JK-fitting set that belongs to the basis, and even-tempered
    functions for elements that have none.
    """
    place = "molecule.density_fitting"
    if isinstance(section.density_fitting, str):
        return load_basis(section.density_fitting, molecule.symbols, place)
    if not section.density_fitting:
        return None
    mol, given = molecule.to_pyscf(), section.basis
    names = {"default": given} if isinstance(given, str) else given
    # PySCF only compares these names with its tables. The path of a file matches none.
    mol.basis = {s: (names.get(s) or names["default"]).replace("–", "-") for s in molecule.basis}
    chosen = df.make_auxbasis(mol)
    return {
        symbol: load_basis(aux, [symbol], place)[symbol] if isinstance(aux, str) else aux
        for symbol, aux in sorted(chosen.items())
    }
