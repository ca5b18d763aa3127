"""Every later release must open this results folder of release 0.2. Never write it again.

It holds LiH/STO-3G with a root and a named state, both relaxed, without figures, report and logs.
"""

import tarfile
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import saddlewalk
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.cli import app
from saddlewalk.stages.direct import run_in_process

ARCHIVE = Path(__file__).parent / "data" / "results-named-relaxed.tar.xz"


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "named"


def told(*words):
    result = CliRunner().invoke(app, list(map(str, words)))
    assert result.exit_code == 0, result.output
    return result.output


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv")


def test_figures_status_show_and_load(folder):
    told("figures", folder)
    assert not (folder / "tables" / "failures.csv").exists()
    assert list(pd.read_csv(folder / "figures" / "spectrum.csv")["state"]) == ["A"]
    assert (folder / "figures" / "relaxed_levels.pdf").stat().st_size
    assert "has finished" in told("status", folder)
    for name in ("states", "minima"):
        row = table(folder, name).iloc[-1]
        assert f"As A: {row['verdict']}" in told("show", folder / row["checkpoint"])
    assert "for a named state" in told(
        "show", folder / table(folder, "runs")["checkpoint"].iloc[-1]
    )
    for row in pd.concat(
        table(folder, n) for n in ("states", "solutions", "runs", "minima")
    ).itertuples():
        state = saddlewalk.load(folder / row.checkpoint)
        assert saddlewalk.characterize(state).energy == pytest.approx(row.energy_hartree, abs=1e-9)


def test_run_gives_the_same_states_and_minima_and_keeps_the_old_checkpoints(folder):
    old = {name: table(folder, name) for name in ("states", "minima")}
    run_in_process(read_campaign(folder.with_suffix(".yaml")), folder)
    for name, before in old.items():
        after = table(folder, name)
        assert list(after)[: before.shape[1]] == list(before)
        columns = ["root", "state", "identity", "verdict", "energy_hartree"]
        pd.testing.assert_frame_equal(after[columns], before[columns], rtol=0, atol=1e-7)
        assert all(saddlewalk.load(folder / path).converged for path in before["checkpoint"])
