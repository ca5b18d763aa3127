"""Every later release must open this results folder of release 0.1. Never write it again.

It holds two roots of LiH/6-31G at 3 and 5 bohr, without the figures, the report and the logs.
"""

import tarfile
from pathlib import Path

import pandas as pd
import pytest
from running import SADDLEWALK, succeed

import saddlewalk

ARCHIVE = Path(__file__).parent / "data" / "results-format-1.tar.xz"


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "lih"


def test_figures_status_and_show(folder):
    succeed([*SADDLEWALK, "figures", folder])
    assert "6-31g" in (folder / "report.html").read_text("utf-8")
    assert (folder / "figures" / "curves.pdf").stat().st_size
    assert "has finished" in succeed([*SADDLEWALK, "status", folder]).stdout
    last = pd.read_csv(folder / "tables" / "states.csv").iloc[-1]
    shown = succeed([*SADDLEWALK, "show", folder / last["checkpoint"]]).stdout
    assert f"{last['energy_hartree']:.10f}" in shown
    assert f"As root 2: {last['verdict']}" in shown


@pytest.mark.parametrize("table", ["states", "solutions", "runs"])
def test_every_checkpoint_that_a_table_names_loads(folder, table):
    for row in pd.read_csv(folder / "tables" / f"{table}.csv").itertuples():
        state = saddlewalk.load(folder / row.checkpoint)
        assert state.converged
        assert saddlewalk.characterize(state).energy == pytest.approx(row.energy_hartree, abs=1e-9)


def test_run_gives_the_same_states_and_keeps_the_old_checkpoints(folder):
    old = pd.read_csv(folder / "tables" / "states.csv")
    succeed([*SADDLEWALK, "run", folder.with_suffix(".yaml"), "--out", folder])
    new = pd.read_csv(folder / "tables" / "states.csv")
    assert set(old) <= set(new)
    assert list(new["energy_hartree"]) == pytest.approx(list(old["energy_hartree"]), abs=1e-9)
    assert list(new["verdict"]) == list(old["verdict"])
    assert all(saddlewalk.load(folder / name).converged for name in old["checkpoint"])
