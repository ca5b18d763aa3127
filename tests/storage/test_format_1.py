"""Every later release must read this file: root 2 of LiH at 5 bohr. Never write it again."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from cases import TWELVE
from pyscf import fci, gto, mcscf, scf

import saddlewalk
from saddlewalk.storage.records import read_evidence

FILE = Path(__file__).parent / "data" / "lih-format-1.h5"
LIH = TWELVE["LiH 5.0"]


def test_it_opens_whole():
    state = saddlewalk.load(FILE)
    stored, again = read_evidence(state.notes["evidence"]), saddlewalk.characterize(state, root=2)
    assert [state.energy, again.energy] == pytest.approx([LIH.energy] * 2, abs=1e-8)
    assert state.notes["verdict"]["verdict"] == again.verdict == LIH.verdict
    assert state.notes["scan"] == {"R": 5.0}
    assert stored.excitation_energies[:4] == pytest.approx(again.excitation_energies[:4], abs=1e-7)


def test_h5py_and_pyscf_alone_give_its_energy():
    """As docs/outputs.md describes the format."""
    with h5py.File(FILE) as file:
        assert file.attrs["format_version"] == 1
        wavefunction = {name: data[()] for name, data in file["wavefunction"].items()}
    alpha, beta = (wavefunction[f"{spin}_strings"] for spin in ("alpha", "beta"))
    ci = np.zeros((2, 2))
    ci[fci.cistring.strs2addr(2, 1, alpha), fci.cistring.strs2addr(2, 1, beta)] = wavefunction[
        "coefficients"
    ]
    mol = gto.M(atom="Li 0 0 0; H 0 0 5", unit="bohr", basis="cc-pvdz", verbose=0)
    casci = mcscf.CASCI(scf.RHF(mol), 2, 2)
    one, core = casci.get_h1eff(wavefunction["orbitals"])
    two = casci.get_h2eff(wavefunction["orbitals"])
    assert core + fci.direct_spin1.energy(one, two, ci, 2, 2) == pytest.approx(LIH.energy, abs=1e-8)
