import numpy as np
import pytest
from pyscf import ao2mo, gto, scf, symm
from pyscf.tools import fcidump

from saddlewalk.errors import InputError
from saddlewalk.exchange.fcidump import read_fcidump

MOLPRO = ("A1", "B1", "B2", "A2")
MOLCAS = ("A1", "B1", "A2", "B2")
SMALL = """\
 &FCI NORB=2,NELEC=2,MS2=0,
  ORBSYM=1,1,
  ISYM=1,
 &END
 0.7 1 1 1 1
 0.2 2 1 2 1
 -1.2 1 1 0 0
 0.5 0 0 0 0
"""


@pytest.fixture(scope="module")
def water():
    atoms = "O 0 0 0; H 0 0.76 0.59; H 0 -0.76 0.59"
    return scf.RHF(gto.M(atom=atoms, basis="sto-3g", symmetry=True, verbose=0)).run()


def labels(water):
    return tuple(symm.irrep_id2name("C2v", number) for number in water.get_orbsym())


def assert_is_water(integrals, water):
    orbitals = water.mo_coeff
    repulsion = ao2mo.restore(8, ao2mo.full(water.mol, orbitals), 7)
    core = orbitals.T @ water.get_hcore() @ orbitals
    assert integrals.two_electron == pytest.approx(repulsion, abs=1e-9)
    assert integrals.one_electron == pytest.approx(core, abs=1e-9)
    assert integrals.constant == pytest.approx(water.energy_nuc(), abs=1e-9)
    assert (integrals.electrons, integrals.group, integrals.irreps) == (10, "C2v", labels(water))


def fortran_file(path, water, order, end):
    """Write the file as Fortran programs do, with orbital energies after the core energy."""
    fcidump.from_scf(water, path)
    rows = [(row[0], *map(int, row[1:])) for row in np.loadtxt(path, skiprows=4)]
    rows += [(energy, i + 1, 0, 0, 0) for i, energy in enumerate(water.mo_energy)]
    numbers = ",\n".join(f"{order.index(name) + 1:2d}" for name in labels(water))
    body = "".join("{:24.15E}{:4d}{:4d}{:4d}{:4d}\n".format(*row) for row in rows)
    text = f" &FCI NORB=  7,NELEC= 10,MS2= 0,\n  ORBSYM={numbers},\n{end}\n\n"
    path.write_text(text + body.replace("E", "D"), newline="\r\n")
    return path


def test_pyscf(tmp_path, water):
    path = tmp_path / "FCIDUMP"
    fcidump.from_scf(water, path)
    assert_is_water(read_fcidump(path, "C2v"), water)
    assert read_fcidump(path, "C1").irreps == ("A",) * 7
    with pytest.raises(InputError, match="does not name their group"):
        read_fcidump(path, "auto")
    with pytest.raises(InputError, match="no irrep of Cs"):
        read_fcidump(path, "Cs")


def test_pyscf_with_molpros_numbers_could_be_either(tmp_path, water):
    path = tmp_path / "FCIDUMP"
    fcidump.from_scf(water, path, molpro_orbsym=True)
    with pytest.raises(InputError, match=r"fcidump\.numbering"):
        read_fcidump(path, "C2v")
    assert_is_water(read_fcidump(path, "C2v", "molpro"), water)


def test_molpro(tmp_path, water):
    path = fortran_file(tmp_path / "FCIDUMP", water, MOLPRO, "  ISYM=1,\n /")
    assert_is_water(read_fcidump(path, "C2v"), water)


def test_openmolcas_needs_its_order_of_irreps(tmp_path, water):
    path = fortran_file(tmp_path / "FCIDUMP", water, MOLCAS, "  ISYM=0\n &END")
    with pytest.raises(InputError, match="OpenMolcas"):
        read_fcidump(path, "C2v")
    with pytest.raises(InputError, match="each irrep of C2v once"):
        read_fcidump(path, "C2v", MOLCAS[:3])
    assert_is_water(read_fcidump(path, "C2v", MOLCAS), water)


def test_labels_that_the_integrals_contradict(tmp_path):
    path = tmp_path / "FCIDUMP"
    path.write_text(SMALL.replace("ORBSYM=1,1", "ORBSYM=0,1") + "0.1 2 1 0 0")
    with pytest.raises(InputError, match="forbid"):
        read_fcidump(path, "Cs")


def test_namelist_forms(tmp_path):
    path = tmp_path / "FCIDUMP"
    path.write_text(SMALL.replace("=1,1,", " = 2*1 UHF=.FALSE.").lower() + "0.1-100 1 2 0 0")
    integrals = read_fcidump(path, "auto")
    assert integrals.one_electron.tolist() == [[-1.2, 1e-101], [1e-101, 0]]
    assert integrals.two_electron.tolist() == [0.7, 0, 0.2, 0, 0, 0]


@pytest.mark.parametrize(
    ("clean", "typed", "hint"),
    [
        ("&FCI", "", "no header"),
        ("NELEC=2,", "", "NELEC"),
        ("NELEC=2", "NELEC=5", "cannot hold"),
        ("MS2=0", "IUHF=1", "RHF"),
        ("NORB=2", "NORB=5000", "GB.*LIMIT_FACTOR=25"),
        ("ORBSYM=1,1", "ORBSYM=1", "1 entries"),
        ("0.7", "0,7", "line 5.*decimal comma"),
        ("0.7", "nan", "not a number"),
        ("0.7", "0.7 0.1", "line 5.*one real number"),
        ("2 1 2 1", "3 1 2 1", "names no integral"),
        ("2 1 2 1", "2 0 2 1", "names no integral"),
        ("2 1 2 1", "1 1 1 1", "another value"),
        (" 0.5 0 0 0 0\n", "", "cut short"),
    ],
)
def test_bad_files(tmp_path, clean, typed, hint):
    path = tmp_path / "FCIDUMP"
    path.write_text(SMALL.replace(clean, typed))
    with pytest.raises(InputError, match=hint):
        read_fcidump(path, "auto")
