import basis_set_exchange as exchange
import pytest
from pyscf import gto, scf

from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.basis import load_basis, load_ecp


def energy(partner, basis, ecp):
    molecule = gto.M(atom=f"H 0 0 0; {partner} 0 0 1.6", basis=basis, ecp=ecp, verbose=0)
    return scf.RHF(molecule).kernel()


def our_energy(partner, spec):
    return energy(partner, load_basis(spec, ["H", partner]), load_ecp(spec, ["H", partner]))


@pytest.mark.parametrize(
    ("partner", "name", "ecp"),
    [
        ("Li", "CC-pVDZ", None),
        ("Li", "6-31G(d,p)", None),
        ("Li", "pcseg-0", None),
        ("I", "def2-SVP", {"I": "def2-svp"}),
        ("F", "ccECP-cc-pVDZ", "ccecp"),
    ],
)
def test_names_give_the_energies_of_pyscf(partner, name, ecp):
    assert our_energy(partner, name) == pytest.approx(energy(partner, name, ecp), abs=1e-10)


@pytest.mark.parametrize(
    ("name", "symbol", "core_electrons"),
    [("aug-cc-pvdz-pp", "I", 28), ("dhf-svp", "Ag", 28), ("ma-def2-svp", "Ce", 28)],
)
def test_potentials_that_are_kept_apart_from_their_basis(name, symbol, core_electrons):
    assert load_ecp(name, [symbol])[symbol][0] == core_electrons


def test_a_valence_basis_without_its_potential_is_refused():
    with pytest.raises(InputError, match="nor a core potential for I"):
        load_ecp("minao", ["I"])


@pytest.mark.parametrize("form", ["nwchem", "gaussian94"])
@pytest.mark.parametrize(("partner", "name"), [("F", "6-31g"), ("I", "lanl2dz")])
def test_files(tmp_path, form, partner, name):
    path = tmp_path / "ma base é.txt"
    text = exchange.get_basis(name, ["H", partner], fmt=form)
    path.write_bytes(text.lower().replace("\n", "\r\n").encode("utf-16"))
    expected = energy(partner, name, {"I": name})
    assert our_energy(partner, str(path)) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "text", ["H S\n 4 1\nh\tP\n 1d-1 1. ! diffuse", "****\nH 0\nS 1 2.0\n1 1\nP 1 1.0\n.1 1\n****"]
)
def test_files_typed_by_hand(tmp_path, text):
    (tmp_path / "basis").write_text(text)
    loaded = load_basis({"default": str(tmp_path / "basis")}, ["H"])
    assert loaded == {"H": [[0, [4.0, 1.0]], [1, [0.1, 1.0]]]}


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("H S\n 1+1 1.0", "line 2.*not a number"),
        ("H S\n 1,5 1.0", "decimal comma"),
        ("H S\n -1.5 1.0", "not positive"),
        ("H S\n 1.5 0.0", "zero coefficients"),
        ("He S\n 1.5 1.0", "no functions for H"),
        ("H 0\nS 2 1.0\n1.0 1.0\n****", "NWChem or Gaussian"),
        ("", "empty"),
    ],
)
def test_bad_files(tmp_path, text, hint):
    (tmp_path / "basis").write_text(text)
    with pytest.raises(InputError, match=hint):
        load_basis(str(tmp_path / "basis"), ["H"])


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("cc-pvdzz", "Did you mean 'cc-pVDZ'"),
        ({"I": "6-31g"}, r"molecule\.basis\.I: .* for I"),
        ({"H": "6-31g"}, "I has no basis"),
        ("gth-dzvp", "periodic"),
    ],
)
def test_bad_names(spec, hint):
    with pytest.raises(InputError, match=hint):
        load_basis(spec, ["I"])


def test_pyscf_is_never_handed_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").write_text("H S\n 1+1 1.0")
    for name in ("mine", "uncmine", "mine@1s"):
        with pytest.raises(InputError, match="working folder"):
            load_basis(name, ["H"])
