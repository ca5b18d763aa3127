"""Every path into PySCF, with every subgroup of a geometry's own group."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from cases import campaign, run_tables
from pyscf import gto, mcscf, mp, mrpt, scf
from pyscf.mcscf import avas
from pyscf.tools import molden
from scipy.spatial.transform import Rotation

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.campaign.scan import scan_points
from saddlewalk.exchange.molden import write_molden
from saddlewalk.exchange.pyscf_objects import from_casscf, to_casscf
from saddlewalk.hamiltonian.mean_field import (
    mp2_natural_orbitals,
    scf_orbitals,
    solve_mean_field,
)
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.hamiltonian.orbital_list import atomic_valence_space, scf_list
from saddlewalk.perturbation.nevpt2 import nevpt2_correction
from saddlewalk.planning.systems import resolve_systems
from saddlewalk.reporting.orbital_files import export_orbitals
from saddlewalk.spaces.definition import Space, ordered_counts
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint

BASIS = {"He": "6-31g", "H": "sto-3g", "Be": "sto-3g"}
ALL = "D2h D2 C2v C2h C2 Cs Ci"


def around_helium(*positions):
    return [("He", (0, 0, 0)), *(("H", position) for position in positions)]


def ring(count, radius, height=0.0, turn=0.0):
    angles = turn + 2 * np.pi * np.arange(count) / count
    return [(radius * np.cos(angle), radius * np.sin(angle), height) for angle in angles]


def images(position, *signs):
    return [tuple(np.multiply(position, sign)) for sign in [(1, 1, 1), *signs]]


TWOFOLD = (1, -1, -1), (-1, 1, -1), (-1, -1, 1)
# By group: the atoms, a charge that leaves no shell half full, and every subgroup but C1.
GEOMETRIES = {
    "SO3": ([("Be", (0, 0, 0))], 0, f"Dooh Coov {ALL}"),
    "Dooh": (around_helium((0, 0, 2), (0, 0, -2)), 0, f"Dooh Coov {ALL}"),
    "Coov": (around_helium((0, 0, 2), (0, 0, 3.4)), 0, "Coov C2v C2 Cs"),
    "Oh": (around_helium(*ring(4, 2), (0, 0, 2), (0, 0, -2)), 6, ALL),
    "Td": (around_helium(*images((1, 1, 1), *TWOFOLD)), 4, "D2 C2v C2 Cs"),
    "D6h": (around_helium(*ring(6, 2)), 6, ALL),
    "D4h": (around_helium(*ring(4, 2)), 4, ALL),
    "D3h": (around_helium(*ring(3, 2)), 3, "C2v C2 Cs"),
    "D3d": (around_helium(*ring(3, 1.5, 1.5), *ring(3, 1.5, -1.5, np.pi)), 6, "C2h C2 Cs Ci"),
    "D2d": (around_helium(*images((1, 1, 2), *TWOFOLD)), 2, "D2 C2v C2 Cs"),
    "C4v": (around_helium(*ring(4, 2, 1)), 4, "C2v C2 Cs"),
    "C3v": (around_helium(*ring(3, 2, 1)), 3, "Cs"),
    "D2h": (around_helium(*images((0, 0.8, 2), *TWOFOLD)), 0, ALL),
    "D2": (around_helium(*images((0.4, 0.7, 2), *TWOFOLD)), 0, "D2 C2"),
    "C2v": (around_helium((0, 0.8, 2), (0, -0.8, 2)), 0, "C2v C2 Cs"),
    "C2h": (around_helium((1, 2, 0), (-1, -2, 0), (0, 3, 0), (0, -3, 0)), 0, "C2h C2 Cs Ci"),
}
PAIRS = [(group, sub) for group, (*_, subs) in GEOMETRIES.items() for sub in subs.split()]
GOLDEN = (1 + 5**0.5) / 2


def cyclic(*positions):
    return [tuple(np.roll(position, k)) for position in positions for k in range(3)]


def wheel(count, *rings):
    return around_helium(*(at for shape in rings for at in ring(count, *shape)))


# Only the axes of these are checked.
RARE = {
    "Ih": (around_helium(*cyclic(*images((0, 1, GOLDEN), *TWOFOLD))), 0, ALL),
    "Th": (around_helium(*cyclic(*images((0, 1, 2), *TWOFOLD))), 0, ALL),
    "T": (around_helium(*cyclic(*images((0.5, 1.3, 3), *TWOFOLD))), 0, "D2 C2"),
    "D5h": (wheel(5, [2]), 0, "C2v C2 Cs"),
    "D5d": (wheel(5, (2, 1), (2, -1, np.pi)), 0, "C2h C2 Cs Ci"),
    "D4d": (wheel(4, (2, 1), (2, -1, np.pi / 4)), 0, "D2 C2v C2 Cs"),
    "D4": (wheel(4, (2, 1), (2, -1, 0.4)), 0, "D2 C2"),
    "D3": (wheel(3, (2, 1), (2, -1, 0.4)), 0, "C2"),
    "C6v": (wheel(6, (2, 1)), 0, "C2v C2 Cs"),
    "C4h": (wheel(4, [2], (3, 0, 0.4)), 0, "C2h C2 Cs Ci"),
    "C3h": (wheel(3, [2], (3, 0, 0.4)), 0, "Cs"),
    "C4": (wheel(4, [2], (3, 1, 0.4)), 0, "C2"),
    "S6": (wheel(3, (2, 1), (2, -1, np.pi), (3, 2, 0.4), (3, -2, np.pi + 0.4)), 0, "Ci"),
    "S4": (wheel(2, (2, 1), (2, -1, np.pi / 2), (3, 2, 0.4), (3, -2, np.pi / 2 + 0.4)), 0, "C2"),
}
RARE_PAIRS = [(group, sub) for group, (*_, subs) in RARE.items() for sub in subs.split()]
TILT = Rotation.from_rotvec([0.3, -0.5, 0.9]).as_matrix()


def molecule_of(group, subgroup, turn):
    atoms, charge, _ = (GEOMETRIES | RARE)[group]
    text = "\n".join("{} {:.14f} {:.14f} {:.14f}".format(s, *turn @ at) for s, at in atoms)
    parsed = parse_campaign(
        campaign(text, BASIS, {}, {"A": 1}, symmetry=subgroup, molecule={"charge": charge}), "."
    )
    return resolve_systems(parsed, scan_points(parsed))[0]


@cache
def without_symmetry(group):
    """PySCF's SCF energy, MP2 density, AVAS size and NEVPT2 energy."""
    atoms, charge, _ = GEOMETRIES[group]
    atoms = [(symbol, TILT @ position) for symbol, position in atoms]
    field = scf.RHF(gto.M(atom=atoms, unit="bohr", basis=BASIS, charge=charge, verbose=0))
    second = mp.MP2(field.run(conv_tol=1e-12, chkfile=None)).run()
    size = avas.avas(field, [0], canonicalize=False)[0]
    correlation = mrpt.NEVPT(mcscf.CASCI(field, 1, 2).run()).kernel()
    return field.e_tot, second.make_rdm1(ao_repr=True), size, correlation


@pytest.mark.parametrize(
    "turn", [pytest.param(np.eye(3), marks=pytest.mark.slow), TILT], ids=["upright", "tilted"]
)
@pytest.mark.parametrize(("group", "subgroup"), PAIRS + RARE_PAIRS)
def test_a_rebuilt_molecule_keeps_its_group_and_axes(group, subgroup, turn):
    molecule = molecule_of(group, subgroup, turn)
    assert molecule.group == subgroup
    mol = molecule.to_pyscf()
    rebuilt = mol.copy().build()
    assert (rebuilt.groupname, rebuilt.irrep_name) == (mol.groupname, mol.irrep_name)
    functions = np.hstack(rebuilt.symm_orb)
    assert functions == pytest.approx(np.hstack(mol.symm_orb), abs=1e-12)
    irreps = np.repeat(rebuilt.irrep_id, [block.shape[1] for block in rebuilt.symm_orb])
    forbidden = (functions.T @ mol.intor("int1e_nuc") @ functions)[irreps[:, None] != irreps]
    assert forbidden == pytest.approx(0, abs=1e-7)


# The quick ones are those that PySCF's own list of subgroups lacks.
QUICK = {("D2h", "D2"), ("Coov", "Cs"), ("D3d", "Ci"), ("Td", "C2v"), ("SO3", "Coov")}


@pytest.mark.parametrize(
    ("group", "subgroup"),
    [pytest.param(*pair, marks=[] if pair in QUICK else [pytest.mark.slow]) for pair in PAIRS],
)
def test_every_path_agrees_with_pyscf_without_symmetry(group, subgroup, tmp_path):
    energy, density, size, correlation = without_symmetry(group)
    molecule = molecule_of(group, subgroup, TILT)
    hamiltonian = build_hamiltonian(molecule)
    field = solve_mean_field(hamiltonian)
    assert field.energy == pytest.approx(energy, abs=1e-8)
    listed = scf_list(hamiltonian, field)
    assert atomic_valence_space(listed, [0])[1].shape[1] == size
    natural = mp2_natural_orbitals(hamiltonian, field)
    columns = np.hstack([component for shells in natural.values() for component in shells])
    projected = hamiltonian.overlap @ columns
    assert np.linalg.eigvalsh(projected.T @ density @ projected) == pytest.approx(
        np.sort(np.diag(projected.T @ density @ projected)), abs=1e-6
    )

    # With one full active orbital the state is the SCF's.
    *core, active = (name for _, name in listed.shells[: hamiltonian.mol.nelectron // 2])
    symmetric = next(iter(hamiltonian.group.states))
    counts = ordered_counts(subgroup, Counter(core))
    surface = McscfSurface(hamiltonian, Space(subgroup, counts, ((active, 1),), 2, 1, symmetric))
    point = McscfPoint.at_root(surface.frame(scf_orbitals(hamiltonian, field)), 1)
    assert nevpt2_correction(point) == pytest.approx(correlation, abs=1e-7)

    casscf = to_casscf(hamiltonian, point.wavefunction, point.energy)
    casscf.mol.build()
    assert casscf.kernel()[0] == pytest.approx(energy, abs=1e-8)
    assert from_casscf(casscf, casscf.ci)[0].group.name == hamiltonian.group.abelian

    write_molden(tmp_path / "a.molden", molecule, point.wavefunction)
    mol, _, orbitals, filling, *_ = molden.load(tmp_path / "a.molden")
    mol.charge, mol.spin = molecule.charge, 0
    assert scf.hf.RHF(mol).energy_tot(orbitals * filling @ orbitals.T) == pytest.approx(
        energy, abs=1e-8
    )


def test_a_moved_molecule_gets_new_axes():
    mol = molecule_of("C2v", "C2v", np.eye(3)).to_pyscf()
    moved = mol.set_geom_(mol.atom_coords() @ TILT, inplace=False)
    assert scf.RHF(moved).kernel() == pytest.approx(without_symmetry("C2v")[0], abs=1e-8)


def test_a_scan_through_a_point_of_higher_symmetry(tmp_path):
    twisted = "H {t} 0.7 1.5\nH -{t} -0.7 1.5\nH {t} -0.7 -1.5\nH -{t} 0.7 -1.5"
    given = campaign(twisted, "sto-3g", {"A": 1}, {"B1": 1, "B2": 1}, "A", symmetry="auto")
    given |= {"scan": {"t": [0, 0.2]}, "references": ["nevpt2"], "starts": ["scf"]}
    assert run_tables(given, tmp_path)["states"]["nevpt2_hartree"].notna().all()
    export_orbitals(tmp_path)
    assert len(list(tmp_path.glob("orbitals/*.molden"))) == 2


@pytest.mark.parametrize("fitting", [False, True])
def test_nevpt2_without_active_orbitals_is_mp2(fitting, tmp_path):
    atoms, options = "Li 0 0 0; H 0 0 3", {"density_fitting": fitting and "def2-universal-jkfit"}
    given = campaign(atoms, "6-31g", {"sigma": 2}, {}, "Sigma+", [1], "auto", 1, options)
    states = run_tables(given | {"references": ["nevpt2"]}, tmp_path)["states"]
    field = scf.RHF(gto.M(atom=atoms, unit="bohr", basis="6-31g", verbose=0))
    field = (field.density_fit("def2-universal-jkfit") if fitting else field).run(conv_tol=1e-12)
    assert states["nevpt2_hartree"].item() == pytest.approx(mp.MP2(field).run().e_tot, abs=1e-7)


def test_a_carbon_skeleton_takes_a_subgroup():
    def system(symmetry):
        given = {"ppp": {"geometry": "C 0 0.7 0.68; C 0 -0.7 0.68; C 0 0.7 -0.68; C 0 -0.7 -0.68"}}
        given["ppp"]["symmetry"] = symmetry
        given |= {"space": {"active": {"A": 1}}, "states": [{"irrep": "A", "roots": [1]}]}
        parsed = parse_campaign(given, ".")
        return resolve_systems(parsed, scan_points(parsed))[0]

    assert sorted(system("D2").irreps) == ["A", "B1", "B2", "B3"]
    levels = [np.linalg.eigvalsh(system(group).one_electron) for group in ("D2", "none")]
    assert levels[0] == pytest.approx(levels[1], abs=1e-12)
