"""Molden files and PySCF checkpoints, out and in."""

import json

import h5py
import numpy as np
import pytest
from cases import H2O, campaign, diatomic, random_point, run_tables, surface_of
from pyscf import gto, mcscf, scf
from pyscf.tools import molden

import saddlewalk
from saddlewalk.errors import InputError
from saddlewalk.exchange.molden import read_molden, write_molden
from saddlewalk.exchange.pyscf_checkpoint import read_pyscf_checkpoint, read_pyscf_orbitals
from saddlewalk.exchange.pyscf_objects import to_casscf
from saddlewalk.exchange.recovery import recover_state
from saddlewalk.reporting.orbital_files import export_orbitals
from saddlewalk.reporting.report import write_report

LIH = diatomic("Li", "H", 3)


def field_of(geometry, basis="6-31g", **options):
    return scf.RHF(gto.M(atom=geometry, unit="bohr", basis=basis, verbose=0, **options)).run()


@pytest.mark.parametrize("cartesian", [False, True])
@pytest.mark.parametrize(
    "space",
    [
        (H2O, "cc-pvdz", {"A1": 2}, {"A1": 2, "B1": 1, "B2": 2}, "B1", [1], "C2v"),
        (LIH, "cc-pvtz", {"sigma": 1}, {"sigma": 2, "pi": 2}, "Sigma+", [1], "auto"),
    ],
)
def test_pyscf_reads_back_the_natural_orbitals(space, cartesian, tmp_path):
    point = random_point(surface_of(campaign(*space, molecule={"cartesian": cartesian})), 1)
    hamiltonian = point.surface.hamiltonian
    write_molden(tmp_path / "a.molden", hamiltonian.system, point.wavefunction)
    mol, _, orbitals, occupations, *_ = molden.load(tmp_path / "a.molden")
    assert mol.cart == cartesian
    assert mol.intor("int1e_ovlp") == pytest.approx(hamiltonian.overlap, abs=1e-8)
    projected = hamiltonian.overlap @ orbitals
    assert orbitals.T @ projected == pytest.approx(np.eye(mol.nao), abs=1e-9)
    density = to_casscf(hamiltonian, point.wavefunction, point.energy).make_rdm1()
    assert projected.T @ density @ projected == pytest.approx(np.diag(occupations), abs=1e-5)
    assert list(occupations) == sorted(occupations, reverse=True)


def test_a_campaign_leaves_molden_files_and_a_full_report(tmp_path):
    given = campaign(diatomic("Li", "H", "{R}"), "sto-3g", {"A1": 1}, {"A1": 2})
    run_tables(given | {"scan": {"R": [3, 4.5]}, "census": {"starts": 2}}, tmp_path)
    by_jobs = {path: path.read_text() for path in tmp_path.glob("orbitals/*")}
    assert len(by_jobs) == 2
    for path, text in by_jobs.items():  # as if another form of the campaign had left them
        path.write_text(text.replace("-root1-", "-other-"))
    for name in ("1A1-root7-R_3.molden", "mine.molden"):
        (tmp_path / "orbitals" / name).touch()
    export_orbitals(tmp_path)
    assert {path.stem for path in tmp_path.glob("orbitals/*")} == {
        "1A1-root1-R_3", "1A1-root1-R_4.5", "mine",
    }  # fmt: skip
    assert {path: path.read_text() for path in by_jobs} == by_jobs
    page = write_report(tmp_path).read_text("utf-8")
    for words in ("orbitals of 1 ¹A₁ at R = 3 bohr", "Not saturated", "Excitation energies"):
        assert words in page


SP_SHELL = """[Molden Format]
[Atoms] Angs
He 1 2 0.0 0.0 0.0
[GTO]
 1 0
 sp 1 1.00
 0.8D+00 1.0D+00 1.0D+00

[MO]
 Sym= 1a
 Ene= -0.9D0
 Spin= Alpha
 Occup= 2.0
 1 0.6D+00
 2 0.0
 3 0.0
 4 0.8D+00
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_sp_shells_and_fortran_exponents(encoding, tmp_path):
    (tmp_path / "a").write_text(SP_SHELL, encoding, newline="\r\n")
    read = read_molden(tmp_path / "a", "key")
    assert [read.mol.bas_angular(k) for k in range(2)] == [0, 1]
    values = read.mol.eval_gto("GTOval", [[0, 0, 1.0]]) @ read.coefficients
    s = (1.6 / np.pi) ** 0.75 * np.exp(-0.8)
    assert values.item() == pytest.approx(s * (0.6 + 0.8 * 2 * 0.8**0.5))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[GTO]", "[STO]", "no .GTO. section"),
        (" 4 0.8D+00", " 4 0.3", "not orthonormal"),
        (" 4 0.8D+00", "", "cut short"),
        ("0.0 0.0 0.0", "0.0 0.0 1+1", "damaged"),
        ("0.0 0.0 0.0", "0.0 0.0 nan", "line 3"),
    ],
)
def test_damaged_molden_files_are_refused(old, new, words, tmp_path):
    (tmp_path / "a").write_text(SP_SHELL.replace(old, new))
    with pytest.raises(InputError, match=words):
        read_molden(tmp_path / "a", "key")


def test_unrestricted_files_give_the_alpha_orbitals(tmp_path):
    mol = gto.M(atom=H2O, unit="bohr", charge=1, spin=1, verbose=0)
    field = scf.UHF(mol).run(chkfile=str(tmp_path / "a.chk"))
    molden.from_scf(field, tmp_path / "a.molden")
    for read in (read_molden(tmp_path / "a.molden", ""), read_pyscf_orbitals(field.chkfile, "")):
        assert read.coefficients == pytest.approx(field.mo_coeff[0], abs=1e-10)


def test_no_text_of_a_checkpoint_is_evaluated(tmp_path):
    path, mark = tmp_path / "a.chk", tmp_path / "evaluated"
    field_of(LIH).dump_chk(str(path))
    with h5py.File(path) as file:
        fields = json.loads(file["mol"][()])
    text = f"open({str(mark)!r}, 'w')"

    def read(content):
        with h5py.File(path, "a") as file:
            del file["mol"]
            file["mol"] = content
        return read_pyscf_checkpoint(path, "key")

    unused = dict.fromkeys(["atom", "basis", "ecp", "pseudo"], text)
    assert read(json.dumps(fields | unused)).mol.nao == 11
    changes = {"_basis": {"Li": text, "H": text}}, {"_atom": [["H", [0, 0, text]]]}
    for content in (text, *(json.dumps(fields | change) for change in changes)):
        with pytest.raises(InputError, match="not a whole PySCF checkpoint"):
            read(content)
    assert not mark.exists()


@pytest.mark.parametrize(
    ("symmetry", "wfnsym", "state", "keep_ci", "expected"),
    [
        (True, "A1", 0, True, (1, "Sigma+", 1)),
        (True, "A1", 1, False, (3, "Sigma+", 1)),  # PySCF's second root is the triplet
        (True, "A1", 1, True, (3, "Sigma+", 1)),
        ("C2v", "A1", 2, False, (1, "A1", 2)),
        (False, None, 0, False, (1, "A", 1)),
    ],
)
def test_a_state_is_recovered(symmetry, wfnsym, state, keep_ci, expected, tmp_path):
    casscf = mcscf.CASSCF(field_of(diatomic("H", "H", 1.4), symmetry=symmetry), 2, 2)
    if symmetry is True:
        casscf = mcscf.CASSCF(field_of(LIH, "sto-3g", symmetry=True), 2, 2)
    casscf.fcisolver.wfnsym, casscf.chk_ci = wfnsym, keep_ci
    casscf.chkfile = str(tmp_path / "a.chk")
    (casscf.state_specific_(state) if state else casscf).run(conv_tol=1e-10)
    recovered = recover_state(tmp_path / "a.chk")
    assert (recovered.space.multiplicity, recovered.space.irrep, recovered.ci_root) == expected
    report = saddlewalk.characterize(recovered.casscf, recovered.ci_root)
    assert report.energy == pytest.approx(casscf.e_tot, abs=1e-6)
    assert (report.ci_root, report.gradient_norm < 1e-6) == (expected[2], True)


def test_what_a_checkpoint_lacks_is_named(tmp_path):
    field, path = field_of(LIH), tmp_path / "a.chk"
    field.dump_chk(str(path))
    with pytest.raises(InputError, match="mcscf/ncore"):
        recover_state(path)
    mcscf.CASSCF(field, 2, 2).state_average_([0.5, 0.5]).run(chkfile=str(path))
    with pytest.raises(InputError, match="state average"):
        recover_state(path)
