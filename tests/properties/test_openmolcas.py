"""State interaction against OpenMolcas's RASSI, which optimizes both states by itself."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, run_tables
from pyscf import gto
from scipy.linalg import block_diag

from saddlewalk.spin_orbit.operator import mean_field_integrals

PYMOLCAS = shutil.which("pymolcas")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not PYMOLCAS, reason="needs openmolcas")]

RASSCF = """
&RASSCF
Symmetry = 1; Spin = 1; nActEl = {electrons} 0 0
Inactive = {core}; Ras2 = {active}
CIRoot = 1 {root}; {root}
Thrs = 1e-12 1e-7 1e-7
Iterations = 200 100
"""


def inline_basis(symbol, z, x=0):
    """PySCF's cc-pVDZ, since OpenMolcas has another for lithium."""
    mol = gto.M(atom=f"{symbol} 0 0 0", basis="cc-pvdz", spin=None)
    highest = max(map(mol.bas_angular, range(mol.nbas)))
    lines = ["Basis set", f"{symbol}..... / inline", f"{gto.charge(symbol)}.0 {highest}"]
    for momentum in range(highest + 1):
        shells = [k for k in range(mol.nbas) if mol.bas_angular(k) == momentum]
        exponents = np.concatenate([mol.bas_exp(k) for k in shells])
        distinct, rows = np.unique(-exponents, return_inverse=True)
        coefficients = np.eye(len(distinct))[:, rows] @ block_diag(*map(mol.bas_ctr_coeff, shells))
        lines += ["{} {}".format(*coefficients.shape), *map(str, -distinct)]
        lines += [" ".join(f"{c:.14f}" for c in row) for row in coefficients]
    return "\n".join([*lines, f"{symbol} {x} 0 {z} bohr", "End of basis"])


def openmolcas(folder, atoms, distance, modules):
    return run_openmolcas(folder, "\n".join(map(inline_basis, atoms, (0.0, distance))), modules)


def run_openmolcas(folder, gateway, modules):
    (folder / "job.input").write_text(
        f"&GATEWAY\nSymmetry = Y X\n{gateway}\n&SEWARD\n&SCF\n{modules}"
    )
    # pymolcas needs Debian's own Python and its packages.
    environment = os.environ | {"PATH": "/usr/bin:/bin", "MOLCAS_WORKDIR": str(folder / "scratch")}
    (folder / "scratch").mkdir()
    done = subprocess.run(
        [PYMOLCAS, "job.input"], cwd=folder, env=environment | {"HOME": str(folder)},
        capture_output=True, text=True, timeout=300, check=False,
    )  # fmt: skip
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
    return done.stdout


def numbers(text, after, count):
    """The first numbers with a decimal point that follow a heading."""
    return [float(x) for x in re.findall(r"-?\d+\.\d+(?:E[+-]\d+)?", text.split(after)[1])[:count]]


def by_irrep(counts):
    return " ".join(str(counts.get(name, 0)) for name in ("A1", "B1", "B2", "A2"))


@pytest.mark.parametrize(
    ("atoms", "distance", "electrons", "core", "active"),
    [
        (("Li", "H"), 3.0, 2, {"A1": 1}, {"A1": 2}),
        (("Li", "H"), 4.9, 2, {"A1": 1}, {"A1": 4}),
    ],
)
def test_state_interaction(tmp_path, atoms, distance, electrons, core, active):
    space = {"electrons": electrons, "core": by_irrep(core), "active": by_irrep(active)}
    modules = "".join(
        RASSCF.format(root=k, **space) + f">>COPY $Project.JobIph JOB00{k}\n" for k in (1, 2)
    )
    modules += "&RASSI\nNr of JobIphs = 2 1 1; 1; 2\nOverlaps\n"
    printed = openmolcas(tmp_path, atoms, distance, modules)
    first, coupling, _, second = numbers(printed, "HAMILTONIAN MATRIX FOR THE ORIGINAL STATES", 4)
    overlap = numbers(printed, "OVERLAP MATRIX FOR THE ORIGINAL STATES", 2)[1]
    energies = sorted(map(float, re.findall(r"RASSI State +\d+ +Total energy: +(\S+)", printed)))

    mapping = campaign(diatomic(*atoms, distance), "cc-pvdz", core, active, roots=[1, 2])
    tables = run_tables(mapping, tmp_path / "ours")
    ours = tables["couplings"].iloc[0]
    assert list(tables["states"]["energy_hartree"]) == pytest.approx([first, second], abs=1e-7)
    assert abs(ours["overlap"]) == pytest.approx(abs(overlap), abs=1e-5)
    # H − E S is free of the energy's zero, so it does not magnify the last digit of S.
    residual = abs(ours["coupling_hartree"] - first * ours["overlap"])
    assert residual == pytest.approx(abs(coupling - first * overlap), abs=2e-6)
    assert list(tables["interaction"]["energy_hartree"]) == pytest.approx(energies, abs=1e-6)
    strength = numbers(printed, "Total A (sec-1)", 1)[0]
    assert tables["transitions"]["oscillator_strength"][0] == pytest.approx(strength, abs=1e-5)


def test_an_fcidump_of_openmolcas_gives_its_energy(tmp_path):
    rasscf = RASSCF.format(root=1, electrons=6, core="3 0 0 0", active="2 2 2 0")
    printed = openmolcas(tmp_path, ("Be", "O"), 2.5, f"{rasscf}{rasscf}DMPO\n")
    mapping = {
        "fcidump": {"file": "job.FciDmp", "symmetry": "C2v", "numbering": ["A1", "B1", "B2", "A2"]},
        "space": {"active": {"A1": 2, "B1": 2, "B2": 2}},
        "states": [{"irrep": "A1", "multiplicity": 1, "roots": [1]}],
    }
    energy = run_tables(mapping, tmp_path)["states"]["energy_hartree"][0]
    assert energy == pytest.approx(numbers(printed, "root number  1 Total energy:", 1)[0], abs=1e-7)


def one_centre_integrals(mol, _density):
    """RASSI's operator for water: each free atom's, with its first functions as its orbitals."""
    blocks = []
    for symbol in mol.elements:
        atom = gto.M(atom=f"{symbol} 0 0 0", basis="cc-pvdz", spin=None)
        filled = {"1s": 2, "2s": 2, "2p": 4 / 3} if symbol == "O" else {}
        density = np.diag([float(filled.get(label[2], 0)) for label in atom.ao_labels(fmt=False)])
        blocks.append(mean_field_integrals(atom, density))
    return np.array([block_diag(*parts) for parts in zip(*blocks, strict=True)])


def test_spin_orbit_coupling_between_different_orbitals(tmp_path, monkeypatch):
    """Water's ¹A₁ and ³B₁."""
    core, active = {"A1": 2, "B2": 1}, {"A1": 2, "B1": 1}
    singlet = RASSCF.format(root=1, electrons=4, core=by_irrep(core), active=by_irrep(active))
    triplet = singlet.replace("Symmetry = 1; Spin = 1", "Symmetry = 2; Spin = 3")
    modules = "".join(
        f"{text}>>COPY $Project.JobIph JOB00{k}\n" for k, text in enumerate((singlet, triplet), 1)
    )
    modules += "&RASSI\nNr of JobIphs = 2 1 1; 1; 1\nSpinOrbit\nSOCoupling = 0.1\n"
    gateway = f"{inline_basis('O', 0)}\n{inline_basis('H', 1.1093, 1.4305)}\nAMFI"
    printed = run_openmolcas(tmp_path, gateway, modules)
    energies = list(map(float, re.findall(r"RASSI State +\d+ +Total energy: +(\S+)", printed)))
    elements = re.findall(r"^ +[234] +1\.0 +\S+ +1 +0\.0 +0\.0 .* (\S+)$", printed, re.MULTILINE)

    mapping = campaign(H2O, "cc-pvdz", core, active)
    mapping["states"].append({"irrep": "B1", "multiplicity": 3})

    def coupling(folder):
        tables = run_tables(mapping | {"spin_orbit": True}, tmp_path / folder)
        assert list(tables["states"]["energy_hartree"]) == pytest.approx(energies[:2], abs=1e-7)
        return abs(tables["spin_orbit_couplings"]["coupling_per_cm"].item())

    theirs, whole = np.linalg.norm(np.array(elements, float)), coupling("whole")
    monkeypatch.setattr("saddlewalk.spin_orbit.elements.mean_field_integrals", one_centre_integrals)
    assert coupling("atomic") == pytest.approx(theirs, rel=1e-4)
    assert whole == pytest.approx(theirs, rel=0.03)  # what the two mean fields differ by
