import json

import pandas as pd

from saddlewalk.reporting.files import write_table
from saddlewalk.reporting.property_sheets import configuration_text, stability_sheets
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.sheets import comparison_sheets

STATE = {"multiplicity": 1, "irrep": "Sigma+", "root": 2}


def results_with(folder, **tables):
    (folder / "tables").mkdir()
    (folder / "campaign.json").write_text(json.dumps({"scan": {"R": "bohr"}}))
    tables["states"] = [{"R": 2.0, **STATE, "energy_hartree": -1.0, "verdict": "proper"}]
    for name, rows in tables.items():
        write_table(pd.DataFrame(rows), folder / "tables" / f"{name}.csv")
    return Results(folder)


def test_stability_is_summed_up_by_irrep_and_status(tmp_path):
    statuses = {2.0: "stable", 2.5: "unstable", 3.0: "unstable"}
    rows = [
        {"R": r, **STATE, "towards": "Pi", "status": status, "reason": f"At {r}."}
        for r, status in statuses.items()
    ]
    (sheet,) = stability_sheets(results_with(tmp_path, stability=rows))
    expected = ["2 ¹Σ⁺", "¹Π", "unstable", "2", "R = 2.5 bohr", "At 2.5."]
    assert [list(map(str, row)) for row in sheet.rows] == [expected]


def test_a_comparison_shows_its_unit_and_its_note(tmp_path):
    row = {"quantity": "gap", "expected": 2.5, "computed": 2.6, "tolerance": None, "source": "T6"}
    row |= {"status": "cannot match", "unit": "eV", "note": "The basis is not printed."}
    (sheet,) = comparison_sheets(results_with(tmp_path, comparison=[row]))
    assert {"gap / eV", "cannot match (note 1)"} <= set(sheet.rows[0])
    assert sheet.caption[0].endswith("Note 1: The basis is not printed.")


def test_configurations_are_set_in_greek():
    assert configuration_text("2sigma_g^2 1pi_u^3 1b1") == "2σg² 1πu³ 1b1"
