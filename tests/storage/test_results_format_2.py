"""Every later release must open these packed checkpoints. Never write them again.

They are two roots of H2/6-31G at 2 bohr, with the tables that name them.
"""

import tarfile
import zipfile
from pathlib import Path

import h5py
import pandas as pd
import pytest

import saddlewalk

ARCHIVE = Path(__file__).parent / "data" / "results-format-2.tar.xz"


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "h2"


@pytest.mark.parametrize("table", ["states", "solutions", "runs"])
def test_every_checkpoint_that_a_table_names_loads(folder, table):
    for row in pd.read_csv(folder / "tables" / f"{table}.csv").itertuples():
        state = saddlewalk.load(folder / row.checkpoint)
        assert saddlewalk.characterize(state).energy == pytest.approx(row.energy_hartree, abs=1e-9)


def test_h5py_and_zipfile_alone_read_a_packed_state(folder):
    """As docs/outputs.md describes the format."""
    row = pd.read_csv(folder / "tables" / "runs.csv").iloc[-1]
    path = folder / row["checkpoint"]
    with zipfile.ZipFile(*path.parent.glob("packed-*.zip")) as archive:
        assert archive.comment.startswith(b"saddlewalk checkpoints, format 2, made ")
        with h5py.File(archive.open(path.name)) as file:
            assert file.attrs["energy"] == pytest.approx(row["energy_hartree"], abs=1e-12)
