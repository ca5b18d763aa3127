import pandas as pd
import pytest
from cases import run_tables

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.optimizers.machinery.walk import Iteration
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.trust import assess


@pytest.mark.parametrize("name", ["amplitude", "position", "slope", "stage", *Iteration._fields])
def test_a_variable_cannot_take_the_name_of_an_optional_column(name):
    given = {
        "molecule": {"geometry": f"H 0 0 0; H 0 0 {{{name}}}", "basis": "sto-3g"},
        "scan": {name: [0.7, 0.8]},
        "space": {"electrons": 2, "orbitals": 2},
        "states": {"irrep": "Sigma_g+"},
    }
    with pytest.raises(InputError, match="column of the result tables"):
        parse_campaign(given, ".")


@pytest.mark.parametrize("name", ["identity", "level_size"])
def test_a_later_column_gives_way_to_a_variable(name, tmp_path):
    given = {
        "molecule": {"geometry": f"H 0 0 0; H 0 0 {{{name}}}", "basis": "sto-3g"},
        "scan": {name: [0.7, 0.8]},
        "space": {"electrons": 2, "orbitals": 2},
        "states": {"irrep": "Sigma_g+"},
        "figures": {"scan_range": {name: [0.6, 0.9]}},
    }
    run_tables(given, tmp_path)
    states = pd.read_csv(tmp_path / "tables" / "states.csv")
    assert list(states[name]) == [0.7, 0.8]
    assert set(states[f"{name} (result)"]) == {"confirmed" if name == "identity" else 1}
    results = Results(tmp_path)
    assert assess(results, results.terms[0]).answer == "Yes"
    assert results.place(results.states.iloc[0]) == f"{name} = 0.7 Å"
    draw_figures(tmp_path)
    assert list(pd.read_csv(tmp_path / "figures" / "curves.csv")[name]) == [0.7, 0.8]
