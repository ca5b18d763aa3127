"""The words for a state, on densities that are made by moving electrons between SCF orbitals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from saddlewalk.analysis.character import character_of
from saddlewalk.campaign.geometry import parse_frames
from saddlewalk.hamiltonian.basis import load_basis
from saddlewalk.hamiltonian.mean_field import solve_mean_field
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import build_hamiltonian

FORMALDEHYDE = "C 0 0 0; O 0 0 1.205; H 0 0.943 -0.588; H 0 -0.943 -0.588"
AMMONIA = "N 0 0 0.12; H 0 0.94 -0.27; H 0.814 -0.47 -0.27; H -0.814 -0.47 -0.27"


def scf_of(geometry, basis="sto-3g", turn=(0, 0, 0), charge=0):
    atoms = parse_frames(geometry)[0].atoms({}, "angstrom")
    positions = Rotation.from_rotvec(turn).apply(atoms.coordinates) + turn
    molecule = Molecule(
        atoms.symbols, tuple(map(tuple, positions)), load_basis(basis, atoms.symbols), charge=charge
    )
    return molecule, solve_mean_field(build_hamiltonian(molecule))


def excited(molecule, field, *moves, relaxation=None):
    occupations, orbitals = field.occupations.copy(), field.coefficients
    ground = orbitals * occupations @ orbitals.T
    for hole, particle in moves:
        occupations[[hole - 1, particle - 1]] += -1, 1
    orbitals = orbitals if relaxation is None else orbitals @ relaxation
    return character_of(molecule, field, orbitals * occupations @ orbitals.T, ground)


@settings(max_examples=3, derandomize=True, deadline=None)
@given(st.tuples(*[st.floats(-2, 2)] * 3))
def test_the_words_do_not_depend_on_how_the_molecule_lies(turn):
    scf = scf_of(FORMALDEHYDE, turn=turn)
    words = {(8, 9): "n→π*", (7, 9): "π→π*", (1, 9): "core→π*", (7, 10): "π→σ*"}
    assert {move: excited(*scf, move).words for move in words} == words
    double = excited(*scf, (8, 9), (8, 9))
    assert (double.words, double.promoted) == ("double", pytest.approx(2))


@pytest.mark.parametrize(
    ("geometry", "basis", "move", "words"),
    [
        ("N 0 0 0; N 0 0 1.1", "6-31g", (5, 8), "σ→π*"),
        ("Be 0 0 0", "sto-3g", (2, 3), "s→p"),
        (AMMONIA, "sto-3g", (5, 6), "valence"),
        (FORMALDEHYDE, "6-31++g", (8, 9), "n→Rydberg"),
    ],
)
def test_words_are_used_only_where_the_shape_defines_them(geometry, basis, move, words):
    assert excited(*scf_of(geometry, basis), move).words == words


def test_a_compact_rydberg_state_is_told_by_its_orbital():
    """Both enlarge water by less than Rydberg states usually do; one is half antibonding."""
    water = scf_of("O 0 0 0; H 0 0.757 0.587; H 0 -0.757 0.587", "6-31+g")
    found = [excited(*water, (5, particle)) for particle in (6, 8)]
    assert all(10 < state.extent_change < 19 for state in found)
    assert [state.words for state in found] == ["n→σ*/Rydberg mixture", "n→Rydberg"]


def test_charge_transfer_between_distant_molecules():
    molecule, field = scf_of("He 0 0 0; H 0 -0.37 6; H 0 0.37 6")
    found = excited(molecule, field, (1, 3))
    assert found.words.endswith("charge transfer")
    assert found.transfer_distance == pytest.approx(6 / 0.529177, abs=1e-3)
    with (mol := molecule.to_pyscf()).with_common_origin((0, 0, 3 / 0.529177)):
        squares = np.diag(field.coefficients.T @ mol.intor("int1e_r2") @ field.coefficients)
    assert found.extent_change == pytest.approx(squares[2] - squares[0], abs=1e-3)


def test_relaxation_is_not_taken_for_a_second_electron():
    molecule, field = scf_of(FORMALDEHYDE)
    generator = np.zeros((12, 12))
    generator[[9, 10, 11], [3, 4, 5]] = 0.15
    found = excited(molecule, field, (1, 9), relaxation=expm(generator - generator.T))
    assert (found.words, found.promoted) == ("core→π*", pytest.approx(1 + 6 * np.sin(0.15) ** 2))


def test_a_complex_has_d_orbitals_and_ligands():
    """Low-spin d6. Each orbital is the occupied or the virtual part of some atomic functions."""
    hydrides = "H 1.6 0 0; H -1.6 0 0; H 0 1.6 0; H 0 -1.6 0; H 0 0 -1.6"
    molecule, field = scf_of(f"Fe 0 0 0; C 0 0 1.9; O 0 0 3.05; {hydrides}", "3-21g", charge=-3)
    mol, orbitals = molecule.to_pyscf(), field.coefficients
    ground = orbitals * field.occupations @ orbitals.T

    def density(label, occupation):
        part = orbitals[:, field.occupations == occupation]
        overlaps = part.T @ mol.intor("int1e_ovlp")[:, mol.search_ao_label(label)[0]]
        return np.outer(part @ overlaps, part @ overlaps) / (overlaps @ overlaps)

    words = {
        ("Fe 3dxy", "Fe 3dx2-y2"): "d→d",
        ("Fe 3dxy", "C 2px"): "d→ligand, charge transfer to ligand",
        ("O 2px", "Fe 3dx2-y2"): "ligand→d, charge transfer from ligand",
        ("O 2px", "C 2px"): "ligand→ligand",
        ("Fe 2px", "Fe 3dx2-y2"): "core→d",
    }
    for (hole, particle), expected in words.items():
        moved = ground - density(hole, 2) + density(particle, 0)
        assert character_of(molecule, field, moved, ground).words == expected
