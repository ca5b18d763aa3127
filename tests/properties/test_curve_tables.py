"""Constants from made-up Morse curves of LiH."""

import numpy as np
import pandas as pd
import pytest

from saddlewalk.analysis.branches import Grid
from saddlewalk.properties.constants import PROPERTY
from saddlewalk.properties.declaration import Scan
from saddlewalk.reporting.sheets import uncertain

BOHR, WAVENUMBER = 0.529177211, 219474.6313632
MASS = 1822.888486 * 7.016004 * 1.007825 / (7.016004 + 1.007825)
DISTANCES = np.arange(26, 42) / 10
MINIMA = {1: (3.02, -8.0), 2: (3.51, -7.9)}


def constants(states):
    """The variable is half the bond length, and falls as that grows."""
    grid = Grid([{"x": 5 - r / 2} for r in DISTANCES[::-1]])
    coordinates = [[[0, 0, 0], [0, 0, r]] for r in DISTANCES[::-1]]
    found = states["identity"].ne("missing") & states["energy_hartree"].notna()
    judged = states.assign(found=found, energy=states["energy_hartree"], solution=states.index)
    tables = {"states": states, "_judged": judged}
    PROPERTY.of_scan(Scan(grid, ["Li", "H"], coordinates, True), tables)
    return tables["constants"]


def curves():
    rows = [
        {"point": k, "multiplicity": 1, "irrep": "A1", "root": root, "identity": "confirmed"}
        | {"state": "", "branch": root, "r": r}
        | {"energy_hartree": floor + 0.09 * np.expm1(0.6 * (bond - r)) ** 2}
        for k, r in enumerate(DISTANCES[::-1])
        for root, (bond, floor) in MINIMA.items()
    ]
    return pd.DataFrame(rows)


def test_morses_constants_in_a_spectroscopists_units():
    table = constants(curves())
    assert list(table["r_e_angstrom"]) == pytest.approx([3.02 * BOHR, 3.51 * BOHR], rel=1e-6)
    frequency = WAVENUMBER * 0.6 * (0.18 / MASS) ** 0.5
    assert list(table["omega_e_per_cm"]) == pytest.approx([frequency] * 2, rel=1e-5)
    assert list(table["omega_e_x_e_per_cm"]) == pytest.approx(
        [WAVENUMBER * 0.18 / MASS] * 2, rel=1e-4
    )
    assert list(table["t_e_per_cm"]) == pytest.approx([0, 0.1 * WAVENUMBER], abs=0.01)
    assert set(table["note"]) == {""}


@pytest.mark.parametrize(
    ("where", "column", "value", "words"),
    [
        ("r < 3.15", "energy_hartree", np.nan, "brackets no minimum"),
        ("r > 3.05", "branch", 7, "jumps between branches"),
        ("r == 2.9", "identity", "missing", "the state is missing"),
        ("r < 2.85 or r > 3.25", "branch", 7, "Only 4 sound points"),
    ],
)
def test_the_reason_why_there_are_none(where, column, value, words):
    states = curves()
    states.loc[states.eval(f"root == 1 and ({where})"), column] = value
    ground, excited = constants(states).to_dict("records")
    assert np.isnan(ground["r_e_angstrom"])
    assert words in ground["note"]
    assert excited["r_e_angstrom"] == pytest.approx(3.51 * BOHR, rel=1e-6)
    assert np.isnan(excited["t_e_per_cm"])
    assert "ground state" in excited["note"]


def test_another_branch_further_out_is_kept_out_of_the_fit():
    states = curves()
    beyond = states.eval("root == 1 and r > 3.25")
    states.loc[beyond, "branch"] = 7
    states.loc[beyond, "energy_hartree"] += 0.01
    ground = constants(states).iloc[0]
    assert ground["points"] == 7
    assert abs(ground["r_e_angstrom"] - 3.02 * BOHR) < ground["r_e_error_angstrom"] < 1e-3


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.59561, 0.0021, "1.596(3)"),
        (1280.9, 16.2, "1281(17)"),
        (1.5, 1e-9, "1.50000(1)"),
        (0, 0, "0"),
    ],
)
def test_uncertainties_are_rounded_up(value, error, text):
    assert str(uncertain(value, error, 5)) == text
