"""Campaigns that name a study, and the papers' campaigns for the mountain pass and F_n."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

from saddlewalk.bundle import ROOT, examples
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.cli import app
from saddlewalk.errors import InputError
from saddlewalk.jobs.results_folder import prepare_study
from saddlewalk.planning.study import plan_study
from saddlewalk.reporting.files import read_table
from saddlewalk.stages.study import write_study

PAPERS = [name for name in examples() if name.startswith(("cances", "bacalis", "hoffmann-two"))]


def campaign_of(text, folder):
    (folder / "campaign.yaml").write_text(text)
    return read_campaign(folder / "campaign.yaml")


def compute(text, folder):
    campaign = campaign_of(text, folder)
    prepare_study(campaign, plan_study(campaign), folder)
    return write_study(folder)


def test_a_study_ends_in_tables_figures_and_a_report(tmp_path):
    tables = compute(
        "title: <b>$x$</b>\nstudy: {name: rellich}\nexpected:\n"
        "- {quantity: right, value: -1, tolerance: 1.0e-8, scalar: pass_energy}\n"
        "- {quantity: wrong, value: 0, tolerance: 1.0e-8, scalar: pass_energy}\n",
        tmp_path,
    )
    assert list(tables["comparison"]["status"]) == ["pass", "fail"]
    assert CliRunner().invoke(app, ["figures", str(tmp_path)]).exit_code == 0
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;$x$" in page
    assert page.count("<img") == len(list(tmp_path.glob("figures/*.pdf"))) == 2
    assert "has finished" in CliRunner().invoke(app, ["status", str(tmp_path)]).output

    compute("study: {name: two-state-model}", tmp_path)
    assert {path.stem for path in tmp_path.glob("tables/*.csv")} == {
        "curves",
        "points",
        "quantities",
    }


def test_only_what_changes_a_table_changes_the_plan(tmp_path):
    plain, dressed, moved = (
        plan_study(campaign_of(text, tmp_path))
        for text in (
            "study: {name: oscillating-roots}",
            "title: T\nfigures: {size: double}\nstudy: {name: oscillating-roots, start: 0.4}",
            "study: {name: oscillating-roots, start: 0.5}",
        )
    )
    assert plain == dressed != moved


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ("study: rellich", "study", "key: value"),
        ("study: {start: 1}", "study.name", "missing"),
        ("study: {name: relich}", "study.name", "Did you mean 'rellich'"),
        ("study: {name: rellich, strat: [1, 2]}", "study.strat", "Did you mean 'start'"),
        ("study: {name: rellich}\nscan: {R: [1]}", "scan", "Remove this key"),
        ("study: {name: rellich}\nexpectd: []", "expectd", "Did you mean 'expected'"),
        (
            "study: {name: rellich}\nfigures: {energy_unit: eV}",
            "figures.energy_unit",
            "only 'size'",
        ),
    ],
)
def test_bad_input_names_the_key_and_the_fix(text, place, advice, tmp_path):
    with pytest.raises(InputError, match=advice) as raised:
        plan_study(campaign_of(text, tmp_path))
    assert raised.value.place == place


@pytest.mark.parametrize("name", PAPERS)
def test_the_papers_campaigns_are_valid(name):
    assert "is valid" in CliRunner().invoke(app, ["check", str(examples()[name])]).output


@pytest.mark.slow
@pytest.mark.parametrize("name", PAPERS)
def test_the_papers_campaigns_meet_their_expected_values(name, tmp_path):
    command = ["saddlewalk", "run", str(examples()[name]), "--out", str(tmp_path), "--cores", "1"]
    subprocess.run([sys.executable, "-m", *command], check=True)
    statuses = set(read_table(tmp_path / "tables" / "comparison.csv")["status"])
    assert statuses - {"cannot match"} == {"pass"}
    assert (tmp_path / "report.html").exists()


@pytest.mark.slow
def test_plain_snakemake_runs_a_study_once(tmp_path):
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--config", f"out={tmp_path}"]
    command += ["--configfile", str(examples()["cances-rellich"])]
    stamps = []
    for _ in range(2):
        subprocess.run(command, cwd=ROOT, check=True)
        stamps.append((tmp_path / "report.html").stat().st_mtime_ns)
    assert stamps[0] == stamps[1]
