"""Viewers take the atoms of a Molden file from [Atoms], and the element from its third column."""

import numpy as np
import pytest
from cases import campaign, diatomic, scf_point, surface_of
from pyscf.tools import molden

from saddlewalk.exchange.molden import read_molden, write_molden
from saddlewalk.geometry.files import molden_modes


def as_a_viewer_sees(text):
    unit, *lines = text.partition("[Atoms]")[2].partition("[")[0].splitlines()
    assert "AU" in unit
    rows = [line.split() for line in lines]
    return [int(row[2]) for row in rows], np.array([row[3:] for row in rows], dtype=float)


def test_a_file_of_vibrations_has_its_atoms():
    positions = np.array([[0, 0, 0.1], [0.2, 0, 3]])
    numbers, seen = as_a_viewer_sees(molden_modes(["I", "H"], positions, []))
    assert (numbers, seen) == ([53, 1], pytest.approx(positions))


def test_an_atom_with_a_core_potential_keeps_its_element_and_both_forms_are_read(tmp_path):
    mapping = campaign(diatomic("I", "H", 3), "def2-svp", {"A1": 6, "A2": 1, "B1": 3, "B2": 3}, {})
    point = scf_point(surface_of(mapping))
    hamiltonian, ours, theirs = point.surface.hamiltonian, tmp_path / "ours", tmp_path / "theirs"
    write_molden(ours, hamiltonian.system, point.wavefunction)
    numbers, seen = as_a_viewer_sees(ours.read_text())
    assert (numbers, seen) == ([53, 1], pytest.approx(hamiltonian.mol.atom_coords()))
    assert "[core]\n1 : 28" in ours.read_text()

    orbitals = molden.load(ours)[2]
    molden.from_mo(hamiltonian.mol, theirs, orbitals)
    assert as_a_viewer_sees(theirs.read_text())[0] == [25, 1]
    for read in (read_molden(ours, ""), read_molden(theirs, "")):
        assert read.mol.elements == ["I", "H"]
        assert read.coefficients == pytest.approx(orbitals, abs=1e-9)
