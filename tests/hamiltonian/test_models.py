import numpy as np
import pytest
from pyscf import ao2mo, fci
from scipy.constants import physical_constants

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.campaign.scan import scan_points
from saddlewalk.errors import InputError
from saddlewalk.planning.models import model_integrals

EV = physical_constants["Hartree energy in eV"][0]
COULOMB = EV * physical_constants["Bohr radius"][0] * 1e10  # eV angstrom
BENZENE = "; ".join(f"C {{1.397*cos({a})}} {{1.397*sin({a})}} 0" for a in range(0, 360, 60))
BUTADIENE = "C; C 1 1.35; C 2 1.46 1 120; C 3 1.35 2 120 1 180"


def models(folder=".", **sections):
    campaign = parse_campaign({"space": {"active": 2}, "states": [{}], **sections}, folder)
    return [model_integrals(campaign, point) for point in scan_points(campaign)]


def spectrum(model):
    """Every full-CI energy with M_S = 0, by dense diagonalization."""
    size, half = len(model.irreps), model.electrons // 2
    _, matrix = fci.direct_spin1.pspace(model.one_electron, model.two_electron, size, (half, half))
    return np.linalg.eigvalsh(matrix) + model.constant


def test_two_electron_ions():
    """The ground states are table 1 of Cancès, Galicher and Lewin; the triplet lies between."""
    ions = models(hydrogenic={"nuclear_charge": "{Z}"}, scan={"Z": [2, 3, 4]})
    expected = [(-2.84434001, -2.13729993), (-7.20491021, -5.0145036), (-13.57356156, -9.14486307)]
    for ion, singlets in zip(ions, expected, strict=True):
        assert spectrum(ion)[[0, 2]] == pytest.approx(singlets, abs=1e-8)


def test_hydrogenic_integrals_are_the_textbook_fractions():
    (model,) = models(hydrogenic={"nuclear_charge": 1, "functions": 2})
    eri = ao2mo.restore(1, model.two_electron, 2)
    found = [eri[0, 0, 0, 0], eri[0, 0, 1, 1], eri[0, 1, 0, 1], eri[1, 1, 1, 1]]
    assert found == pytest.approx([5 / 8, 17 / 81, 16 / 729, 77 / 512], rel=1e-14)


@pytest.mark.parametrize("symmetry", ["none", "auto"])
@pytest.mark.parametrize(
    ("formula", "gamma"),
    [
        ("ohno", 11.26 / np.sqrt(1 + (11.26 * 1.34 / COULOMB) ** 2)),
        ("Mataga", COULOMB / (1.34 + COULOMB / 11.26)),
    ],
)
def test_ethylene_is_the_two_site_model(formula, gamma, symmetry):
    geometry = "C 0 0 0; C 0 0 1.34; H 0 0.9 -0.6"
    (model,) = models(
        ppp={"geometry": geometry, "repulsion_formula": formula, "symmetry": symmetry}
    )
    ionic, beta = 11.26 - gamma, -2.4 + 3.2 * (1.34 - 1.397)
    root = np.hypot(ionic / 2, 2 * beta)
    expected = [ionic / 2 - root, 0, ionic, ionic / 2 + root]
    assert spectrum(model) * EV == pytest.approx(expected, abs=1e-6)


def test_benzene_without_repulsion_is_hueckel_theory():
    (model,) = models(ppp={"geometry": BENZENE, "repulsion_ev": 1e-9})
    assert spectrum(model)[0] * EV == pytest.approx(8 * -2.4, abs=1e-6)


@pytest.mark.parametrize(
    ("geometry", "group", "irreps"),
    [
        (BUTADIENE, "C2h", ["Au", "Au", "Bg", "Bg"]),
        (BENZENE, "D2h", ["Au", "B1u", "B1u", "B2g", "B2g", "B3g"]),
    ],
)
def test_symmetry_orbitals_keep_the_spectrum(geometry, group, irreps):
    (plain,) = models(ppp={"geometry": geometry})
    (adapted,) = models(ppp={"geometry": geometry, "symmetry": "auto"})
    assert (plain.group, adapted.group, sorted(adapted.irreps)) == ("C1", group, irreps)
    assert spectrum(adapted) == pytest.approx(spectrum(plain), abs=1e-10)


@pytest.mark.parametrize(
    ("section", "hint"),
    [
        ({"geometry": "C 0 0 0; O 0 0 1.2"}, "carbon only"),
        ({"geometry": "C 0 0 0; C 0 0 2.6"}, r"ppp\.unit"),
        ({"geometry": BUTADIENE.replace("180", "90")}, "one plane"),
        ({"geometry": BUTADIENE, "charge": 4}, "0 π electrons"),
        ({"geometry": BUTADIENE, "symmetry": "C2v"}, "lacks C2v"),
    ],
)
def test_bad_skeletons(section, hint):
    with pytest.raises(InputError, match=hint):
        models(ppp=section)


def test_a_scan_over_fcidump_files(tmp_path):
    for u in (1, 4):
        body = f"{u} 1 1 1 1\n{u} 2 2 2 2\n-1 2 1 0 0\n0 0 0 0 0"
        (tmp_path / f"u{u}").write_text(f"&FCI NORB=2,NELEC=2 /\n{body}")
    hubbard = models(tmp_path, fcidump="u{U}", scan={"U": [1, 4]})
    expected = [u / 2 - np.hypot(u / 2, 2) for u in (1, 4)]
    assert [spectrum(model)[0] for model in hubbard] == pytest.approx(expected)
