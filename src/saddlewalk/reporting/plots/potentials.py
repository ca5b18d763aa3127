"""The potential curves for a paper: smooth lines through the best energies, each with its term."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.interpolate import CubicHermiteSpline, CubicSpline

from saddlewalk.arrays import Array
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.labels import Labelled, place_labels
from saddlewalk.reporting.plots.style import colour
from saddlewalk.reporting.results import Results, select, term_of
from saddlewalk.reporting.terms import Term
from saddlewalk.reporting.units import PER_HARTREE, EnergyScale
from saddlewalk.reporting.wholeness import changes_branch

NAME = "potentials"
TABLES = ("states",)
MOST_CUTS = 6
_SAMPLES = 400  # along a line, at least
_DASHES = {"solid": (), "dashed": (4.5, 1.5), "dash-dotted": (5, 1.3, 1, 1.3), "dotted": (1, 1.2)}
_BAND: dict[str, Any] = {"color": "0.82", "lw": 4, "solid_capstyle": "butt", "zorder": 1.5}
_SPINS = ("singlets", "doublets", "triplets", "quartets", "quintets", "sextets", "septets")
_TWO_LINES = 20  # points
_HEADROOM = 0.16  # of the range of the wells and limits, for the walls to be seen
_UNCROWDED, _CM_PER_CURVE, _TALLEST_CM = 4, 0.4, 14  # a figure grows with further curves


class _Curve(NamedTuple):
    """A state's rows along one cut, and the line through them in hartree, sampled at ``x``."""

    term: Term
    rows: pd.DataFrame
    x: Array
    y: Array


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw the states that the settings pick, or all."""
    if not results.varying:
        return None
    labels = {Term(*key): label for key, label in settings.pick_states(results.terms).items()}
    cuts = canvas.cuts(results, settings, MOST_CUTS)
    parts = [_curves(results, select(results.best, cut), settings) for cut in cuts]
    shown = [[curve for curve in part if curve.term in labels] for part in parts]
    if not any(shown):
        return None
    scale = _scale(settings, [curve for part in parts for curve in part])
    figure, axes = canvas.panels(settings, len(cuts), sharey=True)
    if isinstance(settings.size, str):
        more = _CM_PER_CURVE * max(len(labels) - _UNCROWDED, 0) / canvas.CM_PER_INCH
        tallest = max(_TALLEST_CM / canvas.CM_PER_INCH, figure.get_figheight())
        figure.set_figheight(min(figure.get_figheight() + more, tallest))
    every = [curve for part in shown for curve in part]
    looks, limits = _looks(list(labels)), _limits(settings, scale, every)
    levels = {id(c): [*_levels(results, c, scale)] if settings.levels else [] for c in every}
    for panel, cut, part in zip(axes, cuts, shown, strict=True):
        for curve in part:
            _draw_curve(panel, results, curve, scale, looks[curve.term])
            for line in levels[id(curve)]:
                panel.plot(*line[[0, -1]].T, color=looks[curve.term]["color"], linewidth=0.35)
        panel.set(ylim=limits, title=matplotlib_text(results.place(cut)))
        panel.margins(x=0.02)
        panel.minorticks_on()
    canvas.scan_axis(axes, results, settings, scale.label.replace("Relative energy", "Energy"))
    _name_limits(axes[-1], results, scale, labels)
    canvas.fix_layout(figure)
    for panel, part in zip(axes, shown, strict=True):
        panel.set_xlim(panel.get_xlim())
        texts = [
            Labelled(np.c_[c.x, scale(c.y)], _text(c.term, labels, results), looks[c.term]["color"])
            for c in part
        ]
        avoided = [line for curve in part for line in levels[id(curve)]]
        place_labels(panel, texts, 7 if len(part) <= 3 * _UNCROWDED else 6, avoided)
    rows = [curve.rows.assign(label=labels[curve.term] or str(curve.term)) for curve in every]
    data = scale.add_to(canvas.within_scan_range(pd.concat(rows), settings))
    caption = _caption(data, every) + " Thin lines are vibrational levels." * any(levels.values())
    return canvas.Plot(figure, data.drop(columns="branch"), caption + scale.note)


class Split(NamedTuple):
    """Levels that do not cross, each one's rows in turn; the states' rows that they stem from."""

    levels: list[pd.DataFrame]
    parents: list[pd.DataFrame]
    look: dict[str, Any]


def draw_split_curves(
    panel: Axes, results: Results, settings: FigureSettings, groups: list[Split]
) -> EnergyScale:
    """Draw levels in the same way, without labels.

    Only each level's shift from its parents' curves is interpolated. A spline through the level
    itself would widen a narrowly avoided crossing to the step of the scan.
    """
    places, drawn = groups[0].levels[0][results.varying[0]], []
    x = np.unique(np.linspace(places[:-1], places[1:], _SAMPLES // len(places) + 2))
    for levels, parents, look in groups:
        energies = [rows["energy_hartree"] for rows in parents]
        lines = np.sort([_line(places, own, x) for own in energies], axis=0)
        for rows, parent, line in zip(levels, np.sort(energies, axis=0), lines, strict=True):
            y = line + _line(places, rows["energy_hartree"] - parent, x)
            own = rows.fillna({"doubts": ""}).assign(branch=sum(p["branch"] for p in parents))
            drawn.append((_Curve(results.ground, own, x, y), look))
    curves = [curve for curve, _ in drawn]
    scale = _scale(settings, curves)
    for curve, look in drawn:
        _draw_curve(panel, results, curve, scale, look)
    panel.set_ylim(*_limits(settings, scale, curves))
    canvas.scan_axis([panel], results, settings, scale.label.replace("Relative energy", "Energy"))
    return scale


def _curves(results: Results, rows: pd.DataFrame, settings: FigureSettings) -> list[_Curve]:
    along = results.varying[0]
    places = np.unique(rows[along])
    within = np.linspace(places[:-1], places[1:], _SAMPLES // len(places) + 2).T
    low, high = settings.scan_range.get(along, (places[0], places[-1]))
    x = np.unique(within[(within >= low) & (within <= high)])
    curves = []
    for _, terms in groupby(results.terms, lambda term: term[:2]):
        own = {term: select(rows, term._asdict()).sort_values(along) for term in terms}
        lines = np.array([_line(r[along], r["energy_hartree"], x) for r in own.values()])
        # Between two points, the lines of one symmetry's roots could cross as the states do not.
        roots = [k for k, term in enumerate(own) if term.root]
        whole = ~np.isnan(lines[roots]).any(axis=0)
        if all((np.diff([own[t]["energy_hartree"] for t in own if t.root], axis=0) >= 0).flat):
            lines[np.ix_(roots, whole)] = np.sort(lines[np.ix_(roots, whole)], axis=0)
        curves += [_Curve(*pair, x, y) for pair, y in zip(own.items(), lines, strict=True)]
    return [curve for curve in curves if not np.isnan(curve.y).all()]


def _line(places: pd.Series, energies: pd.Series, x: Array) -> Array:
    """Interpolate each run of computed points. Across a missing one the line is NaN."""
    line = np.full(len(x), np.nan)
    for is_known, run in groupby(zip(places, energies, strict=True), lambda p: not np.isnan(p[1])):
        nodes, values = np.transpose(list(run))
        if is_known:
            inside = (x >= nodes[0]) & (x <= nodes[-1])
            line[inside] = smooth(nodes, values)(x[inside]) if len(nodes) > 1 else values[0]
    return line


def smooth(x: Array, y: Array) -> CubicHermiteSpline:
    """Return a cubic spline through the points, kept from ringing where they are monotonic.

    Its slopes are limited as Hyman's are (SIAM J. Sci. Stat. Comput. 4, 645), except near an
    extremum, which may lie between two points.
    """
    slopes, secants = CubicSpline(x, y)(x, 1), np.diff(y) / np.diff(x)
    for k in range(len(x)):
        around, beside = secants[max(k - 2, 0) : k + 2], secants[max(k - 1, 0) : k + 1]
        if abs(np.sign(around).sum()) == len(around):
            sign = np.sign(around[0])
            slopes[k] = sign * np.clip(sign * slopes[k], 0, 3 * abs(beside).min())
    for end, inner, secant in ((0, 1, secants[0]), (-1, -2, secants[-1])):
        if secant and (steeper := slopes[inner] / secant) > 1:  # a tail, which must keep flattening
            slopes[end] = secant * min(slopes[end] / secant, max(3 - steeper, 0) / 2)
    return CubicHermiteSpline(x, y, slopes)


def _scale(settings: FigureSettings, curves: list[_Curve]) -> EnergyScale:
    unit, zero = settings.energy_unit.replace("hartree", "eV"), settings.energy_zero
    ends = [curve.y[-1] for curve in curves if not np.isnan(curve.y[-1])]
    if zero == "asymptote" and ends:
        return EnergyScale(unit, min(ends))
    lowest = min(float(np.nanmin(curve.y)) for curve in curves)
    return EnergyScale(unit, lowest if isinstance(zero, str) else zero)


def _limits(settings: FigureSettings, scale: EnergyScale, curves: list[_Curve]) -> Array:
    if settings.energy_range and settings.energy_zero != "absolute":
        ratio = PER_HARTREE[scale.unit] / PER_HARTREE[settings.energy_unit]
        return np.array(settings.energy_range) * ratio
    seen = [height for curve in curves for height in _features(curve.y)]
    # An end at which the ground state rests is no wall, as at the start of a torsion.
    ground = min(curves, key=lambda curve: np.nanmin(curve.y)).y
    if (rest := int(np.nanargmin(ground))) in (0, len(ground) - 1):
        seen += [curve.y[-1 if rest else 0] for curve in curves]
    heights = scale(np.array(seen)[~np.isnan(seen)])
    span = np.ptp(heights) or 1.0
    return np.array([heights.min() - span * _HEADROOM / 2, heights.max() + span * _HEADROOM])


def _features(line: Array) -> Iterator[float]:
    """Yield the heights that must be seen: the wells, the barriers, and the flatter end."""
    y = line[~np.isnan(line)]
    yield y.min()
    if len(rises := np.diff(y)):
        yield from y[1:-1][rises[:-1] * rises[1:] < 0]
        yield y[0] if abs(rises[0]) < abs(rises[-1]) else y[-1]


def _looks(terms: list[Term]) -> dict[Term, dict[str, Any]]:
    irreps, styles = list(dict.fromkeys(term.irrep for term in terms)), _styles(terms)
    return {
        term: {"color": colour(irreps.index(term.irrep)), "dashes": _DASHES[styles[term[0]]]}
        for term in terms
    }


def _styles(terms: list[Term]) -> dict[int, str]:
    spins = sorted({term.multiplicity for term in terms})
    return {spin: list(_DASHES)[k % len(_DASHES)] for k, spin in enumerate(spins)}


def _doubtful_steps(curve: _Curve) -> Array:
    doubted = (curve.rows["doubts"] != "").to_numpy()
    return doubted[:-1] | doubted[1:] | np.array(changes_branch(curve.rows), bool)


def _draw_curve(
    panel: Axes, results: Results, curve: _Curve, scale: EnergyScale, look: dict[str, Any]
) -> None:
    places, y = curve.rows[results.varying[0]].to_numpy(), scale(curve.y)
    doubtful = _doubtful_steps(curve)[np.searchsorted(places, curve.x[1:]) - 1]
    panel.plot(curve.x, y, linewidth=0.9, **look)
    for is_doubtful, run in groupby(range(len(doubtful)), doubtful.__getitem__):
        if is_doubtful:
            stretch = slice((steps := list(run))[0], steps[-1] + 2)
            panel.plot(curve.x[stretch], y[stretch], **_BAND)
    known = np.pad(~np.isnan(y), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        panel.plot(curve.x[alone], y[alone], ".", color=look["color"], markersize=2)


def _levels(results: Results, curve: _Curve, scale: EnergyScale) -> Iterator[Array]:
    """Yield each vibrational level as points, from one turning point to the other."""
    if (levels := select(results.table("vibrational_levels"), curve.term._asdict())).empty:
        return
    floor = (levels["energy_hartree"] - levels["g_per_cm"] / PER_HARTREE["cm-1"]).iloc[0]
    dips = np.flatnonzero((curve.y[1:-1] <= curve.y[:-2]) & (curve.y[1:-1] <= curve.y[2:])) + 1
    well = min(dips, key=lambda k: abs(curve.y[k] - floor), default=None)
    for energy in levels["energy_hartree"] if well else ():
        pieces = (~(below := curve.y < energy)).cumsum()
        if len(x := curve.x[below & (pieces == pieces[well])]) > 1:
            yield np.c_[x, scale(np.full(len(x), energy))]


def _name_limits(
    panel: Axes, results: Results, scale: EnergyScale, shown: Collection[Term]
) -> None:
    """Write each pair of atomic terms in the right margin, at the height of its curves."""
    heights = defaultdict(list)
    for row in results.table("asymptotes").dropna().to_dict("records"):
        if term_of(row) in shown:
            heights[row["limit"]].append(scale(row["energy_hartree"]))
    low, high = panel.get_ylim()
    places = {name: np.median(own) for name, own in heights.items() if low < np.median(own) < high}
    names = sorted(places, key=places.__getitem__)
    pitch = _TWO_LINES * (high - low) * panel.figure.dpi / 72 / panel.bbox.height
    spread = canvas.spread(np.array([places[n] for n in names]), pitch, low, high) if names else ()
    for name, y in zip(names, spread, strict=True):
        text, edge = matplotlib_text(name).replace(" + ", "\n+ "), panel.get_yaxis_transform()
        panel.text(1.01, y, text, transform=edge, size=7, va="center")


def _text(term: Term, labels: dict[Term, str], results: Results) -> str:
    """Return ``X ¹Σ⁺`` or ``2 ¹Σ⁺``. Root 1 needs no number if it is alone in its symmetry."""
    if name := labels[term] or term.state:
        return f"{matplotlib_text(name)} {term.symmetry_mathtext}"
    is_alone = term.root == 1 and sum(other[:2] == term[:2] for other in results.terms) == 1
    return term.symmetry_mathtext if is_alone else term.mathtext


def _caption(data: pd.DataFrame, curves: list[_Curve]) -> str:
    caption = f"Potential curves from {' and '.join(data['method'].unique())}."
    caption += " The lines are cubic splines through the computed points."
    if len(styles := _styles([curve.term for curve in curves])) > 1:
        names = dict(enumerate(_SPINS, start=1))
        words = (f"{names.get(s, f'multiplicity {s}')} {style}" for s, style in styles.items())
        caption += f" {', '.join(words).capitalize()}."
    if any(_doubtful_steps(curve).any() for curve in curves):
        caption += " A grey band marks a stretch that is in doubt."
    return caption
