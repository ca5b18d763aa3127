"""Which ways down from a symmetric state are worth a warning."""

import pandas as pd
import pytest

from saddlewalk.reporting.cautions import cautions
from saddlewalk.reporting.files import write_table
from saddlewalk.reporting.results import Results


@pytest.mark.parametrize(
    ("irrep", "towards", "warns"),
    [("Sigma_u+", "Sigma_g+", True), ("Sigma_u+", "Pi_g", False), ("A1", "B2", True)],
)
def test_only_a_symmetry_that_fragments_may_break_is_warned_of(make_results, irrep, towards, warns):
    folder = make_results(scan={"R": [1.0, 2.0, 3.0]}, terms=[(1, irrep, 1)], verdicts=[])
    rows = pd.read_csv(folder / "tables/states.csv")[["R", "multiplicity", "irrep", "root"]]
    write_table(
        rows.assign(towards=towards, breaking_directions=1), folder / "tables/stability.csv"
    )
    assert any("Symmetry holds up" in line for line in cautions(Results(folder))) == warns
