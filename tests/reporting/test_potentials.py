"""The figure for a paper, and the words on whether a curve is whole."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.files import write_table
from saddlewalk.reporting.plots import potentials
from saddlewalk.reporting.plots.style import house_style
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.wholeness import wholeness

R = [1.0 + 0.5 * k for k in range(15)]
TERMS = [(1, "Sigma+", 1), (1, "Sigma+", 2), (3, "Pi", 1)]


def correlated(make_results, terms=TERMS, change=lambda table: None):
    """The made-up Morse curves as correlated ones. The lowest has −9 hartree at 3 bohr."""
    folder = make_results(scan={"R": R}, terms=terms, verdicts=[])
    table = pd.read_csv(folder / "tables/states.csv").iloc[:, :5]
    table = table.assign(energy_hartree=table["energy_hartree"] - 1, method="QD-NEVPT2", doubts="")
    change(table)
    write_table(table, folder / "tables/correlated.csv")
    return Results(folder)


def draw(results, **given):
    with house_style(None):
        return potentials.draw(results, FigureSettings(**given))


def test_lines_pass_through_the_best_energies_and_the_wall_is_cut_off(make_results):
    plot = draw(correlated(make_results))
    (panel,), data = plot.figure.axes, plot.data
    assert list(data["plotted_energy_eV"]) == pytest.approx(
        list((data["energy_hartree"] + 9) * HARTREE_IN_EV), abs=1e-3
    )
    curves = data.groupby(["multiplicity", "root"])
    for line, (_, rows) in zip(panel.lines[:3], curves, strict=True):
        assert list(np.interp(R, *line.get_data())) == pytest.approx(
            list(rows["plotted_energy_eV"])
        )
    limit, wall = (data.query(f"R == {r}")["plotted_energy_eV"].max() for r in (R[-1], R[0]))
    assert limit < panel.get_ylim()[1] < 1.3 * limit < wall
    assert [line.get_linestyle() for line in panel.lines[:3]] == ["-", "-", "--"]


def test_states_can_be_picked_and_renamed(make_results):
    plot = draw(correlated(make_results), states=[{"irrep": "Sigma+", "root": 2, "label": "A$"}])
    (label,) = plot.figure.axes[0].texts
    assert label.get_text().startswith(r"A\$ ")
    assert plot.data["plotted_energy_eV"].min() > 2  # the zero stays that of the ground state


def test_a_doubt_gets_a_band_and_a_missing_point_a_gap(make_results):
    def spoil(table):
        table.loc[(table["root"] == 2) & table["R"].between(4, 4.5), "doubts"] = "kink"
        gone = (table["multiplicity"] == 3) & (table["R"] == 6)
        table.loc[gone, ["energy_hartree", "doubts"]] = np.nan, "not-found"

    results = correlated(make_results, change=spoil)
    words = [wholeness(results, term) for term in results.terms]
    assert words == ["whole", "kink at R = 4 to 4.5", "not-found at R = 6"]
    _, _, band, triplet, *_ = draw(results).figure.axes[0].lines
    assert band.get_xdata()[[0, -1]].tolist() == [3.5, 5]
    x, y = triplet.get_data()
    assert list(np.isnan(y)) == list((x > 5.5) & (x < 6.5))


def test_the_vertical_energies_are_seen_where_a_scan_begins_at_the_minimum(make_results):
    def twist(table):
        rise = (table["R"] - 1) ** 2 / 490
        excited = (table["root"] == 2) | (table["multiplicity"] == 3)
        table["energy_hartree"] = np.where(excited, 0.15 + (table["R"] - 8) ** 2 / 245, rise)

    assert draw(correlated(make_results, change=twist)).figure.axes[0].get_ylim()[1] > 0.35 * 27.2


def test_twenty_labels_fit_one_column(make_results):
    terms = list(itertools.product((1, 3), ("Sigma+", "Sigma-", "Pi", "Delta", "Phi"), (1, 2)))
    figure = draw(correlated(make_results, terms)).figure
    boxes = [label.get_window_extent() for label in figure.axes[0].texts]
    assert (len(boxes), round(2.54 * figure.get_figwidth(), 1)) == (20, 8.5)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.axes[0].bbox.count_contains(box.corners()) == 4 for box in boxes)


@settings(derandomize=True, max_examples=40)
@given(st.lists(st.floats(1e-3, 10), min_size=3, max_size=9))
def test_a_line_through_falling_points_never_rises(falls):
    x = np.arange(len(falls), dtype=float)
    line = potentials.smooth(x, -np.cumsum(falls))(np.linspace(0, x[-1], 300))
    assert np.diff(line).max() <= 1e-12


@pytest.mark.parametrize("sense", [1, -1])
def test_a_coarse_tail_keeps_flattening(sense):
    r = np.array([1.2, 1.5, 1.8, 2.2, 2.5, 2.8, 3.2, 3.8, 5.0])
    morse = (1 - np.exp(-2.2 * (r - 1.5))) ** 2
    line = potentials.smooth((sense * r)[::sense], morse[::sense])
    assert line(sense * np.linspace(3.81, 4.99, 50), 2).max() <= 1e-12
