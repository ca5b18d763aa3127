import numpy as np
import pandas as pd
import pytest
from cases import campaign, diatomic, run_tables
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.campaign.expected import Expected
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.reporting.expected import compare_expected
from saddlewalk.reporting.files import read_table

STATES = pd.DataFrame({
    "R": [2.5, 2.5, 3.0], "root": [1, 2, 1], "irrep": "Sigma+", "chosen": [True, False, True],
    "solution": ["1", "2", ""], "energy_hartree": [-1.5, -1.0, np.nan],
})  # fmt: skip
H2 = campaign(diatomic("H", "H", 1.4), "sto-3g", {}, {"A1": 2})


def compared(value=0.0, **keys):
    entry = Expected.model_validate({"quantity": "q", "value": value, **keys})
    return compare_expected([entry], {"states": STATES}, {"gap": 0.25}).iloc[0]


def test_names_that_are_the_same_number_are_told_apart():
    table = pd.DataFrame({"state": ["1.1", "1.10"], "energy_hartree": [-1.0, -2.0]})
    entry = Expected.model_validate({"quantity": "q", "value": -2, "where": {"state": "1.10"}})
    assert compare_expected([entry], {"states": table}, {})["status"][0] == "pass"


@pytest.mark.parametrize(
    ("keys", "computed"),
    [
        ({"where": {"R": 2.5, "root": 1}}, -1.5),
        ({"where": {"chosen": False, "irrep": "sigma+"}}, -1.0),
        ({"where": {"solution": 2}, "column": "root"}, 2),
        ({"where": {"energy_hartree": [-1.1, -0.9]}}, -1.0),
        ({"where": {"R": 2.5, "root": 2}, "minus": {"root": 1}, "unit": "mEh"}, 500),
        ({"scalar": "gap", "unit": "eV"}, 27.211386 / 4),
    ],
)
def test_picks_a_cell_a_difference_or_a_scalar(keys, computed):
    row = compared(computed, tolerance=1e-6, **keys)
    assert (row["status"], row["computed"]) == ("pass", pytest.approx(computed))
    assert compared(computed + 2e-6, tolerance=1e-6, **keys)["status"] == "fail"


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ({"where": {"root": 3}}, "No row"),
        ({"where": {"root": 1}}, "2 rows"),
        ({"where": {"R": 3}}, "no number"),
        ({"where": {"root": 2}, "column": "irrep"}, "no number"),
        ({"where": {"rot": 2}}, "Did you mean 'root'"),
        ({"where": {"root": 2}, "minus": {"root": 5}}, "No row"),
        ({"table": "state"}, "Did you mean 'states'"),
        ({"scalar": "gaps", "cannot_match": "Another basis."}, "Did you mean 'gap'"),
    ],
)
def test_what_is_not_found_never_passes(keys, note):
    row = compared(tolerance=1e9, **keys)
    assert row["status"] == "missing"
    assert note in row["note"]


@pytest.mark.parametrize(
    ("limit", "statuses"),
    [(0.2, ["pass", "fail"]), (0.3, ["fail", "pass"]), (0.25 + 1e-12, ["fail", "fail"])],
)
def test_a_limit_passes_on_one_side_and_a_tie_on_neither(limit, statuses):
    rows = [compared(limit, scalar="gap", must_be=side) for side in ("above", "below")]
    assert [row["status"] for row in rows] == statuses
    assert "above" in rows[0]["note"]


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.sampled_from([0.25, 0.3]), st.floats(0, 10))
def test_a_value_that_cannot_match_never_passes(value, tolerance):
    row = compared(value, tolerance=tolerance, scalar="gap", cannot_match="Another basis.")
    assert list(row[["status", "computed", "note"]]) == ["cannot match", 0.25, "Another basis."]


@pytest.mark.parametrize(
    "keys",
    [
        {"scalar": "gap", "where": {"root": 1}},
        {"where": {"root": [2, 1]}},
        {"where": {"root": {"a": 1}}},
        {"where": {"root": 1}, "minus": {"root": 1}},
        {"tolerance": -1},
        {"must_be": "above", "tolerance": 1},
        {"unit": "kelvin"},
    ],
)
def test_bad_entries_are_refused(keys):
    with pytest.raises(InputError, match=r"expected\[0\]"):
        parse_campaign(H2 | {"expected": [{"quantity": "q", "value": 1, **keys}]}, ".")


def test_a_campaign_writes_the_comparison(tmp_path):
    # Szabo and Ostlund, Modern Quantum Chemistry: full CI for H2 in STO-3G at 1.4 bohr.
    entry = {"quantity": "H2", "value": -1.1373, "tolerance": 1e-4, "where": {"root": 1}}
    run_tables(H2 | {"expected": [entry]}, tmp_path)
    assert list(read_table(tmp_path / "tables" / "comparison.csv")["status"]) == ["pass"]
