"""The level diagram of absorption, relaxation and emission."""

from __future__ import annotations

from math import nan

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import FAINT, INK, colour, key
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.units import PER_HARTREE
from saddlewalk.tables import FOUND, Row

NAME = "relaxed_levels"
TABLES = ("geometry_steps",)

_HALF = 0.3  # of a level's width
_SAME_LEVEL = 0.005  # eV; an arrow this short would be all head


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Give the start a column, and then each geometry that an optimization reached."""
    if results.varying or not (ends := _ends(results)):
        return None
    figure, (panel,) = canvas.panels(settings)
    if len(ends) > 3 and settings.size == "single":
        figure.set_figwidth(canvas.SIZES_CM["double"][0] / canvas.CM_PER_INCH)
    found = results.states[results.states["identity"].isin(FOUND)].to_dict("records")
    starts = {term_of(row): row["energy_hartree"] for row in found}
    # A ground state that was not asked for has no row, but the vertical energies know it.
    minima = results.table("minima").to_dict("records")
    gaps = {term_of(r): r["vertical_ev"] for r in minima if pd.notna(r["vertical_ev"])}
    zero = min(energy - gaps.get(term, 0) / PER_HARTREE["eV"] for term, energy in starts.items())

    def height(energy: float) -> float:
        return (energy - zero) * PER_HARTREE["eV"]

    inks = {term: colour(position) for position, term in enumerate(results.terms)}
    keys: dict[str, Artist] = {term.mathtext: key(color=inks[term], lw=1.6) for term in starts}
    data = [{"column": "start", "level": str(t), "level_ev": height(e)} for t, e in starts.items()]
    for term, energy in starts.items():
        panel.hlines(height(energy), -_HALF, _HALF, inks[term], lw=1.6)
    for x, (label, rows) in enumerate(ends.items(), start=1):
        for k, row in enumerate(rows):
            term, y, width = term_of(row), height(row["energy_hartree"]), 2 * _HALF / len(rows)
            panel.hlines(y, x - _HALF + k * width, x - _HALF + (k + 1) * width, inks[term], lw=1.6)
            panel.plot([_HALF, x - _HALF], [height(starts[term]), y], ":", c=inks[term], lw=0.7)
            data.append({"column": label, "level": str(term), "level_ev": y})
            if pd.notna(emission := row.get("emission_ev", nan)):
                _emission(panel, x, y, emission)
                keys["ground state there"] = key(color=FAINT, lw=1.6)
                data.append({"column": label, "level": "ground state", "level_ev": y - emission})
    panel.set_xticks(range(len(ends) + 1), ["start", *ends])
    panel.set(xlim=(-0.5, len(ends) + 0.6), xlabel="Geometry", ylabel="Relative energy / eV")
    canvas.add_legend(figure, settings, keys)
    caption = (
        "The states at the start, and at each geometry that an optimization converged to. An arrow"
        " is the emission, in eV. Energies are measured from the lowest state at the start."
    )
    return canvas.Plot(figure, pd.DataFrame(data), caption)


def _ends(results: Results) -> dict[str, list[Row]]:
    """Return the rows of each converged optimization, by the label of its column."""
    ends: dict[str, list[Row]] = {}
    for row in (r for n in ("minima", "crossings") for r in results.table(n).to_dict("records")):
        if row["outcome"] != "converged":
            continue
        kind = "saddle point" if row.get("imaginary_modes", 0) > 0 else "relaxed"
        label = (
            f"crossing {row['crossing']}"
            if "crossing" in row
            else f"{term_of(row).mathtext}\n{kind}"
        )
        ends.setdefault(label, []).append(row)
    return ends


def _emission(panel: Axes, x: float, y: float, energy: float) -> None:
    panel.hlines(y - energy, x - _HALF, x + _HALF, FAINT, lw=1.6)
    if abs(energy) > _SAME_LEVEL:
        arrow = {"arrowstyle": "->", "color": INK, "lw": 0.7, "shrinkA": 1, "shrinkB": 1}
        panel.annotate("", (x, y - energy), (x, y), arrowprops=arrow)
    text = f"{energy:.2f}".replace("-", "−")
    panel.annotate(
        text, (x, y - energy / 2), (3, 0), textcoords="offset points", va="center", size=7
    )
