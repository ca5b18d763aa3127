"""The spin–orbit levels along the scan."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.artist import Artist

from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.plots import canvas
from saddlewalk.reporting.plots.potentials import Split, draw_split_curves
from saddlewalk.reporting.plots.style import colour, key
from saddlewalk.reporting.results import Results, select
from saddlewalk.reporting.spectroscopy_sheets import omega_text
from saddlewalk.spin_orbit.tables import HEAVY, INCOMPLETE
from saddlewalk.tables import TARGET

NAME = "spin_orbit"
TABLES = ("spin_orbit",)
_STYLES = ("-", "--", ":", "-.")  # levels of different Ω often all but coincide


def draw(results: Results, settings: FigureSettings) -> canvas.Plot | None:
    """Join the kth level of each Ω; without Ω, the kth state."""
    if not results.varying:
        return None
    (cut,), along = canvas.cuts(results, settings, 1), results.varying[0]
    table = select(canvas.within_scan_range(results.table("spin_orbit"), settings), cut)
    table = table[~table["doubts"].str.contains(INCOMPLETE)]
    if table[along].nunique() < 2:
        return None
    if is_linear := "omega" in table and table["omega"].notna().all():
        states = table.assign(kind=table["omega"])
    else:
        states = table.loc[table.index.repeat(table["degeneracy"])].assign(kind=0)
    states = states.assign(doubts=states["doubts"].str.replace(HEAVY, "").str.strip())
    states = states.assign(rank=states.groupby([along, "kind"]).cumcount().to_numpy())
    places = np.unique(canvas.within_scan_range(results.states, settings)[along])
    groups, keys = list[Split](), dict[str, Artist]()

    def at_places(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.set_index(along).reindex(places).reset_index()

    for k, (omega, own) in enumerate(states.groupby("kind")):
        look = {"color": colour(k), "linestyle": _STYLES[k % len(_STYLES)]}
        keys[f"Ω = {omega_text(omega)}"] = key(**look)
        sizes = own.groupby(along)["weight"].agg(["size", "min"])
        purest = own[own[along] == sizes.sort_values(["size", "min"]).index[-1]]
        parents = (select(results.best, cut | term) for term in purest[TARGET].to_dict("records"))
        levels = (rows for _, rows in own.groupby("rank"))
        groups.append(Split([*map(at_places, levels)], [*map(at_places, parents)], look))
    figure, (panel,) = canvas.panels(settings)
    scale = draw_split_curves(panel, results, settings, groups)
    if is_linear:
        canvas.add_legend(figure, settings, keys)
    caption = "Potential curves with spin–orbit coupling."
    caption += " A grey band marks a stretch that is in doubt." * bool(
        states["doubts"].ne("").any()
    )
    caption += f" Shown at {results.place(cut)}." if cut else ""
    return canvas.Plot(figure, scale.add_to(table), caption + scale.note)
