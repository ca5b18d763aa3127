"""A finished scan point has at most 12 files, and every checkpoint in a table still opens."""

import shutil

import h5py
import pytest
from cases import run_tables
from running import H2, assert_same_tables, calculations, damage
from typer.testing import CliRunner

import saddlewalk
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.cli import app
from saddlewalk.jobs.results_folder import prepare
from saddlewalk.jobs.work import Work
from saddlewalk.planning.planner import plan_campaign

TRIPLET = {"irrep": "Sigma_u+", "multiplicity": 3, "roots": [1]}
SINGLETS = H2 | {"census": None}
BOTH = SINGLETS | {"states": [*H2["states"], TRIPLET]}


def most_files(folder):
    return max(len([*point.iterdir()]) for point in folder.glob("checkpoints/R_*"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The folder, its tables, and the most files at a point after each job."""
    folder, counts, close = tmp_path_factory.mktemp("finished"), [], Work.close
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Work, "close", lambda work: (close(work), counts.append(most_files(folder))))
        return folder, run_tables(BOTH, folder), counts


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "copy")


def assert_plain(folder, states):
    for row in states.itertuples():
        with h5py.File(folder / row.checkpoint) as file:
            assert file.attrs["energy"] == row.energy_hartree


def test_few_files_remain_and_every_checkpoint_opens(finished):
    folder, tables, counts = finished
    assert most_files(folder) == 4  # three states and the archive
    assert max(counts) <= 13  # the integrals come on top
    assert_plain(folder, tables["states"])
    for table in (table for table in tables.values() if "checkpoint" in table):
        for row in table.itertuples():
            state = saddlewalk.load(folder / row.checkpoint)
            assert state.energy == pytest.approx(row.energy_hartree, abs=1e-12)
    shown = CliRunner().invoke(app, ["show", str(folder / tables["runs"]["checkpoint"][0])])
    assert (shown.exit_code, "occupation" in shown.output) == (0, True)


def test_states_that_are_chosen_again_become_plain_files_again(finished, copy):
    run_tables(SINGLETS, copy)
    assert most_files(copy) == 3
    before = calculations(copy)
    assert_plain(copy, run_tables(BOTH, copy)["states"])
    assert calculations(copy) == before


@pytest.mark.slow
def test_more_states_than_files(tmp_path):
    states = [
        {"irrep": irrep, "multiplicity": multiplicity, "roots": roots}
        for irrep, multiplicity, roots in [
            ("Sigma_g+", 1, [1, 2, 3, 4, 5, 6]),
            ("Sigma_u+", 1, [1, 2, 3]),
            ("Sigma_u+", 3, [1, 2, 3]),
        ]
    ]
    full = {"space": {"active": {"sigma_g": 2, "sigma_u": 2}}, "scan": {"R": [2.0]}}
    table = run_tables(SINGLETS | full | {"states": states, "starts": "scf"}, tmp_path)["states"]
    assert (len(table), most_files(tmp_path)) == (12, 12)
    assert_plain(tmp_path, table[:11])
    assert saddlewalk.load(tmp_path / table["checkpoint"][11]).converged


def test_damage_inside_an_archive_is_noticed_by_its_date(copy):
    damage(path := copy / min(name for name in calculations(copy) if name.endswith("/scf-1.h5")))
    (remark,) = prepare(plan_campaign(parse_campaign(BOTH, ".")), copy)
    assert remark.startswith(f"{path}: damaged")


def test_a_truncated_archive_is_named_and_replaced(finished, copy):
    archive = min(copy.glob("checkpoints/*/*.zip"))
    archive.write_bytes(archive.read_bytes()[:50_000])
    (remark,) = prepare(plan_campaign(parse_campaign(BOTH, ".")), copy)
    assert remark.startswith(f"{archive}: damaged")
    run_tables(BOTH, copy)
    assert_same_tables(copy, finished[0])
    assert most_files(copy) == 4
