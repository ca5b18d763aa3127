"""The table and the figure of the errors against QUEST's best estimates."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from balance import balance_table
from matplotlib.figure import Figure

from saddlewalk.reporting.plots.style import FAINT, INK, PALETTE, house_style

METHODS = {
    "casscf_ev": "CASSCF",
    "sa_casscf_ev": "averaged CASSCF",
    "nevpt2_ev": "NEVPT2",
    "sa_nevpt2_ev": "averaged NEVPT2",
    "caspt2_ev": "CASPT2",
}
KINDS = ("n→π*", "π→π*", "σ→π*", "Rydberg", "double")
CREDIT = "Best estimates and averaged results: QUEST (Loos et al., JCTC 21, 8010), CC BY-SA 4.0."
_OURS = [name for name in METHODS if not name.startswith("sa_")]
_WORST = 5


def write_errors(transitions: pd.DataFrame, out: Path) -> None:
    """Write transitions.csv, errors.md and errors.png, and print the second."""
    transitions.to_csv(out / "transitions.csv", index=False)
    found = transitions[transitions["identity"] != "missing"]
    errors = found.assign(**{name: found[name] - found["best_ev"] for name in METHODS})
    parts = _by_kind(transitions, errors), _remarkable(transitions, errors)
    text = "\n\n".join(map("\n".join, [*parts, balance_table(transitions, out), [CREDIT]]))
    (out / "errors.md").write_text(f"{text}\n", encoding="utf-8")
    _draw(errors, out / "errors.png")
    print(text)


def _by_kind(transitions: pd.DataFrame, errors: pd.DataFrame) -> Iterator[str]:
    yield "Mean absolute error, with the mean error in brackets, in eV.\n"
    yield f"| Kind | Transitions | Confirmed | {' | '.join(METHODS.values())} |"
    yield "|---|" + "---:|" * (2 + len(METHODS))
    for kind in (*KINDS, "All"):
        asked, own = (t if kind == "All" else t[t["kind"] == kind] for t in (transitions, errors))
        cells = [f"{own[m].abs().mean():.2f} ({own[m].mean():+.2f})" for m in METHODS]
        if len(asked):
            confirmed = (own["identity"] == "confirmed").sum()
            yield f"| {kind} | {len(asked)} | {confirmed} | {' | '.join(cells)} |"


def _remarkable(transitions: pd.DataFrame, errors: pd.DataFrame) -> Iterator[str]:
    """List whatever is not confirmed, and the largest errors of CASPT2."""
    worst = errors["caspt2_ev"].abs().nlargest(_WORST).index
    unsure = transitions.index[transitions["identity"] != "confirmed"]
    yield "| Campaign | State | QUEST | Ours | Identity | Errors of CASPT2 and NEVPT2 |"
    yield "|---|---|---|---|---|---|"
    for k in dict.fromkeys([*unsure, *worst]):
        row = transitions.loc[k].fillna({"doubts": ""})
        error = ", ".join(f"{row[m] - row['best_ev']:+.2f}" for m in ("caspt2_ev", "nevpt2_ev"))
        cells = [
            row["space"],
            f"{row['multiplicity']}{row['irrep']}",
            row["type"],
            row["character"],
        ]
        cells += [f"{row['identity']} {row['doubts']}".strip(), error.replace("+nan", "–")]
        yield f"| {' | '.join(cells)} |"


def _draw(errors: pd.DataFrame, path: Path) -> None:
    kinds = [kind for kind in KINDS if kind in set(errors["kind"])]
    with house_style(None):
        figure = Figure(figsize=(6.9, 2.9), layout="constrained")
        for panel, method in zip(figure.subplots(1, 3), _OURS, strict=True):
            panel.axhline(0, color=FAINT, linewidth=0.6, zorder=1)
            for side, column, ink in ((-1, method, PALETTE[0]), (1, f"sa_{method}", PALETTE[4])):
                for x, kind in enumerate(kinds if column in METHODS else ()):
                    values = errors.loc[errors["kind"] == kind, column].dropna()
                    places = x + 0.2 * side + np.linspace(-0.11, 0.11, len(values) + 2)[1:-1]
                    panel.plot(places, values, "o", color=ink, markersize=2.6, markeredgewidth=0)
                    panel.hlines(
                        values.mean(), x + 0.04 * side, x + 0.36 * side, INK, linewidth=0.8
                    )
            panel.set_xticks(range(len(kinds)), kinds, rotation=40)
            panel.set(title=METHODS[method], ylabel="Error / eV")
        keys = [panel.plot([], "o", color=PALETTE[k], markersize=3)[0] for k in (0, 4)]
        keys += panel.plot([], color=INK, linewidth=0.8)
        labels = "state-specific, aug-cc-pVDZ", "state-averaged, aug-cc-pVTZ (published)", "mean"
        figure.legend(keys, labels, loc="outside lower center", ncols=3)
        figure.savefig(path, dpi=200)
