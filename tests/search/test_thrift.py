"""The default search spends by doubt, and finds what the full one does."""

import pytest
from cases import H2O, campaign, diatomic, run_tables
from running import assert_same_tables

WATER = campaign(H2O, "6-31g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}, roots=[1, 2])
SCAN = campaign(diatomic("Li", "H", "{R}"), "6-31g", {"A1": 1}, {"A1": 2}, roots=[1, 2])
SCAN["scan"] = {"R": [3.0, 3.2, 3.4]}


def test_two_optimizers_that_agree_end_the_search(tmp_path):
    default, full = (
        run_tables(WATER | {"full_search": f}, tmp_path / str(f)) for f in (False, True)
    )
    runs = default["runs"][default["runs"]["root"] == 2]
    assert list(runs["optimizer"]) == ["trust-region", "keep-character"]
    assert (full["runs"]["root"] == 2).sum() >= 9
    assert list(default["states"]["energy_hartree"]) == pytest.approx(
        list(full["states"]["energy_hartree"]), abs=1e-9
    )


@pytest.mark.slow
def test_a_scan_starts_from_the_neighbour_however_it_is_packed(tmp_path):
    runs = run_tables(SCAN, tmp_path / "one")["runs"]
    first = runs[runs["optimizer"] == "trust-region"].drop_duplicates(["R", "root"])
    assert list(first["start"]) == ["mp2", "survey-2"] + ["neighbour"] * 4
    run_tables(SCAN | {"points_per_job": 1}, tmp_path / "many")
    assert_same_tables(tmp_path / "one", tmp_path / "many")
