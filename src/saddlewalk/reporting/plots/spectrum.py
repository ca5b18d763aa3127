"""The absorption spectrum of the ground state: sticks, a broadened curve, and each character."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from saddlewalk.analysis.ground import ground_state
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.markup import matplotlib_text
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.style import FAINT, INK, colour, identity_marker
from saddlewalk.reporting.property_sheets import pair_of
from saddlewalk.reporting.results import Results, select, term_of
from saddlewalk.reporting.terms import Term
from saddlewalk.tables import TARGET

NAME = "spectrum"
TABLES = ("transitions", "properties")

_OTHER_EDGE = 30.0  # eV; lines this far apart get panels of their own, as the K-edges of C and O
_ABSORBS = 1e-3  # eV; another component of the ground level is no line
_FAINTEST_AXIS = 0.01  # the oscillator strength that the axis reaches even if all lines are dark
_LABEL_PITCH = 8.0  # points from one label to the next
_TALLER = 1.4  # than other figures with several panels, for the labels
_TALLEST = 0.5  # share of the height that the curve takes; the labels stand above it


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Draw the transitions from the ground state, at the geometry where that lies lowest."""
    if "oscillator_strength" not in results.table(
        "transitions"
    ) or "character" not in results.table("properties"):
        return None
    is_correlated = not results.table("correlated").empty
    states = results.best.dropna(subset="energy_hartree") if is_correlated else results.found
    if not (lowest := ground_state(states.to_dict("records"))):
        return None
    ground = term_of(lowest)
    if is_correlated and select(results.table("correlated"), {"excitation_ev": 0}).empty:
        ground, states = results.ground, results.found  # it was not asked for
    found = canvas.within_scan_range(select(states, ground._asdict()), settings)
    if found.empty:
        return None
    place = found.loc[found["energy_hartree"].idxmin(), results.scan].to_dict()
    lines, method = lines_from(results, place, ground)
    if _strengths(results, place, ground).keys().isdisjoint(map(term_of, lines.to_dict("records"))):
        return None
    source = f"{ground}{' at ' * bool(place)}{results.place(place)}, with {method}"
    return plot_of(lines, results.terms, source, settings)


def lines_from(results: Results, place: dict[str, float], ground: Term) -> tuple[pd.DataFrame, str]:
    """Return one row for each excited state, by energy, and where the energies come from."""
    read = _lines if results.table("correlated").empty else _correlated_lines
    lines, method = read(results, place, ground)
    lines = lines[(lines["excitation_ev"] > _ABSORBS) & (lines["character"] != "ground state")]
    columns = [*results.scan, *TARGET, "identity", "character"]
    lines = lines[[*columns, "excitation_ev", "oscillator_strength"]]
    return lines.sort_values("excitation_ev", kind="stable"), method


def plot_of(
    lines: pd.DataFrame, terms: list[Term], source: str, settings: FigureSettings
) -> canvas.Plot:
    """Draw such lines. The ``terms`` fix their colours, and the caption names their ``source``."""
    edges = [
        part for _, part in lines.groupby((lines["excitation_ev"].diff() > _OTHER_EDGE).cumsum())
    ]
    figure, axes = canvas.panels(settings, len(edges))
    figure.set_figheight(figure.get_figheight() * (_TALLER if len(edges) > 1 else 1))
    for panel, part in zip(axes, edges, strict=True):
        _draw_lines(panel, part, terms, settings.line_width_ev)
        panel.set_xlabel("Excitation energy / eV")
    canvas.label_axes(axes, "Excitation energy / eV", "Oscillator strength")
    caption = (
        f"Absorption from {source}. The curve gives each line a Gaussian of its own height, "
        f"{settings.line_width_ev:g} eV wide at half of it. Only the states that were asked for "
        "are shown; one of another spin is dark."
    )
    if (lines["identity"] == "doubtful").any():
        caption += " An open triangle marks a doubtful state."
    return canvas.Plot(figure, lines, caption)


def _lines(results: Results, place: dict[str, float], ground: Term) -> tuple[pd.DataFrame, str]:
    keys = [*results.scan, *TARGET]
    states = select(results.states, place).drop(columns="energy_hartree")
    lines = select(results.table("properties"), place).merge(states, on=keys)
    strengths = _strengths(results, place, ground)
    terms = [term_of(row) for row in lines.to_dict("records")]
    known = [strengths.get(t, (e, 0.0)) for t, e in zip(terms, lines["excitation_ev"], strict=True)]
    lines[["excitation_ev", "oscillator_strength"]] = np.reshape(known, (-1, 2))
    method = "the energies of the state interaction"
    if ground in terms and "nevpt2_hartree" in lines and lines["nevpt2_hartree"].notna().all():
        gaps = lines["nevpt2_hartree"] - lines["nevpt2_hartree"].iloc[terms.index(ground)]
        lines["excitation_ev"], method = (
            HARTREE_IN_EV * gaps,
            "NEVPT2 energies and MCSCF intensities",
        )
    return lines, method


def _correlated_lines(
    results: Results, place: dict[str, float], ground: Term
) -> tuple[pd.DataFrame, str]:
    """Each correlated state has the character of its heaviest part."""
    lines, strengths = (
        select(results.table("correlated"), place),
        _strengths(results, place, ground),
    )
    rows = lines.to_dict("records")
    words = {
        term_of(row): row["character"]
        for row in select(results.table("properties"), place).to_dict("records")
    }
    stems = (term_of(row | {"root": np.nan_to_num(row["mcscf_root"])}) for row in rows)
    lines = lines.assign(
        identity=np.where(lines["doubts"] == "", "confirmed", "doubtful"),
        character=[words.get(stem, "") for stem in stems],
        oscillator_strength=[strengths.get(term_of(row), (0, 0.0))[1] for row in rows],
    )
    method = f"{' and '.join(lines['method'].unique())} energies"
    return lines, method


def _strengths(
    results: Results, place: dict[str, float], ground: Term
) -> dict[Term, tuple[float, float]]:
    """Return the energy and the oscillator strength of each transition from the ground state."""
    return {
        pair[pair[0] == ground]: (abs(row["excitation_ev"]), row["oscillator_strength"])
        for row in select(results.table(results.best_transitions), place).to_dict("records")
        if ground in (pair := pair_of(row))
    }


def _draw_lines(panel: Axes, lines: pd.DataFrame, terms: list[Term], width: float) -> None:
    energies, strengths = (
        lines[c].to_numpy(float) for c in ("excitation_ev", "oscillator_strength")
    )
    margin = max(2 * width, 0.08 * np.ptp(energies))
    low, high = energies[0] - margin, energies[-1] + margin
    grid = np.union1d(np.linspace(low, high, 600), energies)
    curve = np.exp(-4 * np.log(2) * ((grid[:, None] - energies) / width) ** 2) @ strengths
    top = max(curve.max(), _FAINTEST_AXIS)
    panel.fill_between(grid, curve, color="0.93", linewidth=0)
    panel.plot(grid, curve, color=INK, linewidth=0.7)
    panel.set(xlim=(low, high), ylim=(0, top / _TALLEST))
    panel.set_yticks([tick for tick in panel.get_yticks() if 0 <= tick <= 1.15 * top])
    points = 0.85 * 72 * panel.bbox.width / panel.figure.dpi
    pitch = (high - low) * min(_LABEL_PITCH / points, 1 / (len(lines) + 1))
    for row, x in zip(
        lines.to_dict("records"), canvas.spread(energies, pitch, low, high), strict=True
    ):
        term, energy, height = term_of(row), row["excitation_ev"], row["oscillator_strength"]
        ink = colour(terms.index(term))
        panel.plot(
            [energy, energy, x], [height, 1.02 * top, 1.12 * top], color=FAINT, lw=0.3, zorder=1
        )
        panel.vlines(energy, 0, height, color=ink, linewidth=1.4)
        panel.plot(energy, height, clip_on=False, **identity_marker(row["identity"], ink, 3))
        symbol = term.mathtext if term.root else term.symmetry_mathtext
        label = f"{symbol} {matplotlib_text(row['character'])}".replace(" mixture", "").replace(
            "charge transfer", "CT"
        )
        panel.text(x, 1.14 * top, label, color=ink, size=6, rotation=90, ha="center", va="bottom")
