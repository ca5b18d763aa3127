"""One table and one spectrum from groups of states that each have their own space."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from saddlewalk.analysis.doubts import Identity
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.correlation.tables import SAME_LEVEL
from saddlewalk.reporting.catalogue import GROUPS
from saddlewalk.reporting.figures import keep_only, save_plot
from saddlewalk.reporting.files import write_tables
from saddlewalk.reporting.plots import spectrum
from saddlewalk.reporting.plots.style import house_style
from saddlewalk.reporting.results import Results, term_of


def join_groups(
    results: Path, folders: list[Path], counts: dict[int, int], settings: FigureSettings
) -> pd.DataFrame:
    """Write and return the lowest levels of each spin. A state in doubt has no rank, and stays.

    Total energies of different spaces cannot be compared, so only excitation energies are joined.
    """
    groups = [Results(folder) for folder in folders]
    parts, methods = zip(*(spectrum.lines_from(g, {}, g.ground) for g in groups), strict=True)
    lines = pd.concat(part.assign(group=k) for k, part in enumerate(parts, start=1))
    lines = lines.sort_values("excitation_ev", kind="stable", ignore_index=True)
    spins = lines["multiplicity"]
    is_new = ~(lines["excitation_ev"].groupby(spins).diff() < HARTREE_IN_EV * SAME_LEVEL)
    is_wanted = is_new.groupby(spins).cumsum() <= spins.map(counts)
    lines = lines[is_wanted | (lines["identity"] != Identity.CONFIRMED)]
    write_tables(results, {GROUPS.name: lines.drop(columns="state")})
    source = f"{groups[0].ground}, with {methods[0]} from {len(groups)} active spaces"
    with house_style(settings.style):
        plot = spectrum.plot_of(lines, [*map(term_of, lines.to_dict("records"))], source, settings)
        save_plot(plot, results / "figures" / spectrum.NAME)
    keep_only(results, {spectrum.NAME: plot.caption})
    return lines
