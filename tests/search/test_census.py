import numpy as np
import pytest
import yaml
from cases import run_tables

from saddlewalk.bundle import examples
from saddlewalk.campaign.plan import Plan
from saddlewalk.planning import packing
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.gallery import read_captions

# From Marie and Burton's study of this system, with digits from a run of the program quantel.
H2_SINGLETS = np.array([
    -1.09225137, -1.08568546, -1.07871054, -0.46368892, -0.05945513, 0.31821007, 0.31844330,
    0.31914179, 0.32440177, 0.61429754, 0.85673612, 0.86266279, 0.86266292, 0.86391958,
    0.91147122, 1.45704298, 1.80747085, 2.69883266, 2.70045607, 2.71765964,
])  # fmt: skip


def h2(**census):
    mapping = yaml.safe_load(examples()["h2-census"].read_text())
    return mapping | {"census": mapping["census"] | census}


def distances(solutions):
    return abs(solutions.energy_hartree.to_numpy()[:, None] - H2_SINGLETS)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("census")
    return folder, run_tables(h2(starts=30), folder)


def test_a_small_census_finds_known_points_and_says_that_it_is_not_saturated(small):
    folder, tables = small
    solutions, summary = tables["solutions"], tables["census"].iloc[0]
    assert (distances(solutions).min(axis=1) < 2e-8).all()
    assert solutions.root.max() > 2
    assert solutions.hits.sum() == summary.converged_starts
    assert tables["discovery"].iloc[-1].starts == 30
    assert tables["discovery"].iloc[-1].solutions == (solutions.hits > 0).sum()
    assert not summary.saturated
    draw_figures(folder)
    assert "Not saturated" in read_captions(folder)["discovery"]


def test_the_result_does_not_depend_on_how_starts_are_spread_over_jobs(
    small, tmp_path, monkeypatch
):
    monkeypatch.setattr(packing, "_SECONDS_PER_JOB", 1e-3)
    spread = run_tables(h2(starts=30), tmp_path)
    jobs = [[j.stage for j in Plan.load(f).jobs].count("census") for f in (small[0], tmp_path)]
    assert jobs == [1, 2]
    for table, columns in (("solutions", ["energy_hartree", "hits"]), ("discovery", ["starts"])):
        assert spread[table][columns].to_numpy() == pytest.approx(
            small[1][table][columns].to_numpy()
        )


@pytest.mark.slow
def test_a_thousand_starts_find_the_twenty_singlets_of_hydrogen(tmp_path):
    solutions = run_tables(h2(), tmp_path)["solutions"]
    assert list((distances(solutions) < 2e-8).sum(axis=0)) == [1] * 20
    assert len(solutions) == 20
