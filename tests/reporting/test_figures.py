import itertools
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.text import Text
from pydantic import ValidationError

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.errors import InputError
from saddlewalk.reporting.figures import draw_figures
from saddlewalk.reporting.files import read_table, write_table
from saddlewalk.reporting.plots import contours, curves, hessian, kinds, overlaps
from saddlewalk.reporting.plots.style import house_style
from saddlewalk.reporting.report import write_report
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.tables import export_tables

GRID = {"angle": [90.0, 100.0, 110.0], "R": [2.5, 3.0, 3.5, 4.0]}


@pytest.fixture(scope="module")
def small(make_results, awkward_title):
    return make_results(title=awkward_title)


def draw(kind, folder, **settings):
    with house_style(settings.get("style")):
        return kind.draw(Results(folder), FigureSettings(**settings))


def segments(panel, style):
    """Return the (x, x) of each step that lines of this style join."""
    lines = [line for line in panel.lines if line.get_linestyle() == style]
    steps = (pair for line in lines for pair in itertools.pairwise(line.get_xydata()))
    return sorted((a[0], b[0]) for a, b in steps if np.isfinite([a, b]).all())


@pytest.mark.slow
def test_another_process_draws_the_same_bytes(small, tmp_path):
    copy = shutil.copytree(small, tmp_path / "copy")
    written = draw_figures(small)
    names = ["curves", "convergence", "overlaps", "hessian"]
    assert {p.name for p in written} >= {
        f"{n}.{s}" for n in names for s in ("pdf", "svg", "png", "csv")
    }
    assert b"/FontFile2" in (small / "figures" / "curves.pdf").read_bytes()
    script = (
        "import sys, saddlewalk.reporting.report, saddlewalk.reporting.tables;"
        "assert 'matplotlib' not in sys.modules;"
        "from saddlewalk.reporting.figures import draw_figures; draw_figures(sys.argv[1])"
    )
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9\nsavefig.bbox: tight\n")
    environment = os.environ | {"PYTHONHASHSEED": "7", "SOURCE_DATE_EPOCH": "1"}
    subprocess.run([sys.executable, "-c", script, copy], check=True, cwd=tmp_path, env=environment)
    for path in written:
        assert path.read_bytes() == (copy / "figures" / path.name).read_bytes(), path.name


def test_redrawing_repeats_the_bytes_and_removes_only_stale_figures(make_results):
    folder = make_results(scan={}, terms=[(1, "A", 1)])
    for name in ("traces", "spectra"):
        (folder / "tables" / f"{name}.csv").unlink()
    (folder / "figures").mkdir()
    (folder / "figures" / "captions.json").write_text(json.dumps({"hessian": ""}))
    for name in ("hessian.png", "hessian.csv", "mine.png"):
        (folder / "figures" / name).touch()
    first = {path: path.read_bytes() for path in draw_figures(folder)}
    assert {path: path.read_bytes() for path in draw_figures(folder)} == first
    assert {path.stem for path in (folder / "figures").iterdir()} == {"curves", "captions", "mine"}


def test_each_point_is_marked_by_its_identity(small):
    (panel,) = draw(curves, small).figure.axes
    marked = {
        m: [x for line in panel.lines if line.get_marker() == m for x in line.get_xdata()]
        for m in "o^x"
    }
    assert len(marked.pop("o")) == 15
    assert {m: set(xs) for m, xs in marked.items()} == {"^": {3.5, 4.0}, "x": {4.5, 5.0, 5.5}}
    assert segments(panel, ":") == [(4.0, 4.5), (4.5, 5.0)]


def test_other_solutions_never_set_the_range(small):
    plot = draw(curves, small)
    assert plot.data["energy_hartree"].max() > 40
    assert plot.figure.axes[0].get_ylim()[1] < -7.8


def test_no_line_crosses_a_jump(make_results):
    folder = make_results(scan={"R": [3.0, 4.0, 5.0, 6.0, 7.0]}, terms=[(1, "A", 1)])
    path = folder / "tables" / "states.csv"
    write_table(read_table(path).assign(branch=[0, 0, 1, 1, None]), path)
    assert segments(draw(curves, folder).figure.axes[0], "-") == [(3, 4), (5, 6)]
    assert set(segments(draw(hessian, folder).figure.axes[0], "--")) == {(3, 4), (5, 6)}


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("eV", 27.211386), ("kcal/mol", 627.50947), ("kJ/mol", 2625.4996), ("cm-1", 219474.63)],
)
def test_units(small, unit, factor):
    data = draw(curves, small, energy_unit=unit, energy_zero=-9).data
    np.testing.assert_allclose(data.iloc[:, -1], factor * (data["energy_hartree"] + 9), rtol=1e-7)


@pytest.mark.parametrize(("zero", "distance"), [("minimum", 3.0), ("asymptote", 7.0)])
def test_energy_zero(small, zero, distance):
    data = draw(curves, small, energy_zero=zero).data
    (row,) = data[data.iloc[:, -1] == 0].itertuples()
    assert (row.series, row.root, distance) == ("chosen", 1, row.R)


def test_ranges_and_size(small):
    plot = draw(
        curves, small, energy_range=[-8.1, -7], scan_range={"R": [3, 5]}, size=[12.7, 10.16]
    )
    assert plot.figure.axes[0].axis() == (3, 5, -8.1, -7)
    assert plot.figure.get_size_inches() == pytest.approx([5, 4])
    assert plot.data["R"].between(3, 5).all()


def test_a_grid_gives_cuts_and_maps(make_results, small):
    folder = make_results(scan=GRID)
    titles = [panel.get_title() for panel in draw(curves, folder).figure.axes]
    assert titles == ["angle = 90°", "angle = 100°", "angle = 110°"]
    assert len(draw(contours, folder).data) == 24
    assert draw(contours, small) is None


def test_overlaps_are_shown_where_they_are_worst(small):
    (row,) = draw(overlaps, small).data.itertuples()
    assert (row.R, row.overlap) == (7.0, pytest.approx(0.109))


def test_a_campaign_in_which_everything_failed_is_still_presented(make_results):
    folder = make_results(scan={"R": [3.0, 4.0]})
    states = read_table(folder / "tables" / "states.csv")
    for path in (folder / "tables").iterdir():
        write_table(read_table(path)[:0], path)
    write_table(states.assign(verdict="failed", energy_hartree=None), folder / "tables/states.csv")
    written = draw_figures(folder, FigureSettings(energy_zero="minimum"))
    assert {path.stem for path in written} == {"curves"}
    assert {path.stem for path in export_tables(folder)} == {"states", "energies"}
    assert "2 missing" in write_report(folder).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("limits", "problem"), [({"r": [3, 4]}, "Did you mean 'R'"), ({"R": [8, 9]}, "from 2.5 to 7")]
)
def test_a_bad_scan_range_is_named(small, limits, problem):
    with pytest.raises(InputError, match=f"figures.scan_range.*{problem}"):
        draw_figures(small, FigureSettings(scan_range=limits))


def test_a_folder_without_results_is_named(tmp_path):
    with pytest.raises(InputError, match=r"campaign\.json"):
        draw_figures(tmp_path)


@pytest.mark.parametrize(
    "bad", [{"style": "gplot"}, {"energy_range": [1, 0]}, {"size": [1, 1]}, {"energy_zero": "nan"}]
)
def test_bad_settings_are_refused(bad):
    with pytest.raises(ValidationError, match=next(iter(bad))):
        FigureSettings(**bad)


def drawn_text(figure):
    """Return the text and box of every label that a drawing really sets."""
    figure.draw_without_rendering()
    figure.set_layout_engine(None)
    found, original = {}, Text.draw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, r: (found.setdefault(text), original(text, r)))
        figure.draw_without_rendering()
    return [
        (t.get_text(), t.get_window_extent()) for t in found if t.get_visible() and t.get_text()
    ]


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 8])
@pytest.mark.parametrize(
    ("scan", "settings"),
    [
        ({}, {}),
        ({"R": [3.0]}, {"size": "double", "style": "ggplot"}),
        ({"R": list(np.linspace(2.5, 7, 200))}, {"energy_unit": "cm-1", "energy_zero": "minimum"}),
        (GRID, {}),
        ({**GRID, "twist": [0.0, 1.0]}, {"energy_unit": "kcal/mol", "style": "grayscale"}),
    ],
)
def test_no_label_is_cut_off_or_overlaps(make_results, eight_states, count, scan, settings):
    folder = make_results(scan=scan, terms=eight_states[:count])
    possible = [k for k in kinds() if not any(Results(folder).table(t).empty for t in k.TABLES)]
    plots = {kind.NAME: draw(kind, folder, **settings) for kind in possible}
    assert {"curves", "convergence", "hessian"} <= plots.keys()
    for name, plot in plots.items():
        with house_style(settings.get("style")):
            labels = drawn_text(plot.figure) if plot else []
        for text, box in labels:
            assert plot.figure.bbox.padded(1).count_contains(box.corners()) == 4, (name, text)
        for (a, first), (b, second) in itertools.combinations(labels, 2):
            assert not first.padded(-0.5).overlaps(second), (name, a, b)
