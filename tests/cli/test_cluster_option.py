"""`--cluster` before any job is submitted. Shell scripts stand in for SLURM's commands."""

import pytest
from running import H2

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.cli import slurm
from saddlewalk.cli.launch import run_campaign
from saddlewalk.errors import InputError


def install(folder, script):
    for tool in ("sbatch", "scontrol", "scancel"):
        (folder / tool).write_text(f"#!/bin/sh\n{script}\n")
        (folder / tool).chmod(0o755)


@pytest.mark.parametrize(
    ("cluster", "script", "message"),
    [
        ("slrum", None, "Did you mean 'slurm'"),
        ("SLURM", None, "'sbatch' is not on the PATH"),
        ("slurm", "echo no controller >&2; exit 1", r"does not answer \(no controller\)"),
    ],
)
def test_an_unusable_cluster_is_refused_before_anything_is_written(
    cluster, script, message, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(tmp_path))
    if script:
        install(tmp_path, script)
    with pytest.raises(InputError, match=f"--cluster: .*{message}"):
        run_campaign(parse_campaign(H2, "."), tmp_path / "out", None, cluster, [])
    assert not (tmp_path / "out").exists()


def test_an_argument_that_would_run_another_campaign_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"--config: .*Leave it out"):
        run_campaign(parse_campaign(H2, "."), tmp_path, None, None, ["--config", "a=b"])


@pytest.mark.parametrize(("storage", "sacct"), [("slurmdbd", True), ("none", False)])
def test_sacct_is_asked_only_where_there_is_accounting(storage, sacct, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    install(tmp_path, f"echo AccountingStorageType = accounting_storage/{storage}")
    assert ("sacct" in slurm.snakemake_arguments()) == sacct
