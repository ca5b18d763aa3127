"""What is done to Snakemake's SLURM plugin, and when."""

import sys
from types import SimpleNamespace

from stand_in_slurm import install

from saddlewalk.cli import slurm
from saddlewalk.cli.slurm_plugin import mend_slurm_plugin


def test_a_run_that_submits_nothing_needs_none_of_the_plugins_private_names(monkeypatch):
    later_version = SimpleNamespace(Executor=type("Executor", (), {}))
    monkeypatch.setitem(sys.modules, slurm.PLUGIN, later_version)
    mend_slurm_plugin(workflow=None)
    assert list(vars(later_version)) == ["Executor"]


def test_the_jobs_of_a_stopped_run_are_cancelled_in_any_partition(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", install(tmp_path)["PATH"])
    monkeypatch.setenv("SCANCEL_PARTITION", "other")
    slurm.cancel_jobs("SLURM run ID: ours\n")
    assert (tmp_path / "cancelled").read_text() == "--name ours\n"
