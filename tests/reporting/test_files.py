import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.errors import InputError
from saddlewalk.reporting.files import read_table, write_table

TEXT = st.text("=+-@' \t\n\",;a1σ", max_size=6) | st.sampled_from(["NA", "nan", "007", "1e5"])


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(), TEXT, st.booleans()), min_size=1, max_size=4))
def test_tables_round_trip_and_hold_no_formula(tmp_path_factory, rows):
    frame = pd.DataFrame(rows, columns=["energy_hartree", "reason", "chosen"])
    path = write_table(frame, tmp_path_factory.getbasetemp() / "round_trip.csv")
    pd.testing.assert_frame_equal(read_table(path), frame, check_exact=True)
    with path.open(encoding="utf-8", newline="") as file:
        assert not any(
            row["reason"].lstrip().startswith(tuple("=+-@")) for row in csv.DictReader(file)
        )


def test_numbers_stay_numbers_and_counts_stay_whole(tmp_path):
    frame = pd.DataFrame({"energy_hartree": [-0.1 - 0.2, np.nan], "ci_root": [2, np.nan]})
    path = write_table(frame, tmp_path / "new" / "states.csv")
    assert path.read_bytes() == b"energy_hartree,ci_root\n-0.30000000000000004,2\n,\n"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("columns", [[], ["R", "reason"]])
def test_empty_tables(tmp_path, columns):
    table = read_table(write_table(pd.DataFrame(columns=columns), tmp_path / "empty.csv"))
    assert (len(table), list(table)) == (0, columns)


def test_a_carriage_return_does_not_start_a_row(tmp_path):
    path = write_table(pd.DataFrame({"message": ["a\r=1"], "R": [1.0]}), tmp_path / "runs.csv")
    assert list(read_table(path)["message"]) == ["a\n=1"]


def test_a_damaged_table_is_named(tmp_path):
    (tmp_path / "runs.csv").write_text('a,b\n1,"2')
    with pytest.raises(InputError, match=r"runs\.csv"):
        read_table(tmp_path / "runs.csv")
