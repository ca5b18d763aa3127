"""What the final energies say of the states that planning chose: their ranks, and their limits."""

from __future__ import annotations

from math import dist

import numpy as np
import pandas as pd

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.plan import Asymptote, Chosen
from saddlewalk.correlation.choice import APART
from saddlewalk.correlation.doubts import Kind
from saddlewalk.correlation.tables import SAME_LEVEL
from saddlewalk.properties.curves import best_curves
from saddlewalk.properties.declaration import Scan, Tables
from saddlewalk.reporting.catalogue import ASYMPTOTES, MARGIN
from saddlewalk.tables import OF_STATE, SYMMETRY, TARGET
from saddlewalk.wording import in_words

_EVIDENCE = ("runs", "traces", "solutions", "overlaps", "failures")  # these keep every state
_STATE = [column.name for column in OF_STATE]


def settle_chosen(chosen: Chosen, scan: Scan, tables: Tables) -> None:
    """Move the margin out of the tables, and tell whether the curves of each limit meet."""
    best = best_curves(tables)
    best = best.assign(energy_hartree=best["common_energy"])
    if best["energy_hartree"].isna().all():
        return
    if chosen.counts:
        _drop(_margin(best, chosen.counts), tables)
    if chosen.asymptotes:
        distances = [dist(*atoms) for atoms in scan.coordinates]
        last = best[best["point"] == np.argmax(distances)]
        table = pd.concat([_deviations(limit, last) for limit in chosen.asymptotes])
        tables[ASYMPTOTES.name] = table.reset_index(drop=True)
        if "correlated" in tables and len(distances) > 1:
            _doubt(table[~table["meets"] & table["deviation_ev"].notna()], tables)


def _margin(best: pd.DataFrame, counts: dict[int, int]) -> pd.DataFrame:
    """Return the rows above the wanted levels, where the ground state is lowest.

    A state without an energy, or one that the space cannot describe, has no rank and stays. So do
    those that a kept one stems from.
    """
    lowest = best.loc[best["energy_hartree"].round(8).idxmin()]
    here = best[best["point"] == lowest["point"]]
    rows = here.dropna(subset="energy_hartree").sort_values("energy_hartree")
    excited = rows[rows["energy_hartree"] > lowest["energy_hartree"] + SAME_LEVEL]
    is_new = ~(excited.groupby("multiplicity")["energy_hartree"].diff() < SAME_LEVEL)
    ranks = is_new.groupby(excited["multiplicity"]).cumsum()
    above = excited[ranks > excited["multiplicity"].map(counts).fillna(0)]
    above = above[~above["doubts"].str.contains(Kind.SPACE)]
    kept = here.drop(index=above.index)
    last = kept.assign(last=kept.filter(["root", "mcscf_root"]).max(axis=1)).groupby(SYMMETRY)
    above = above.join(last["last"].max(), on=SYMMETRY)
    above = above[~(above["root"] <= above["last"])]
    gaps = HARTREE_IN_EV * (above["energy_hartree"] - lowest["energy_hartree"])
    return above[["point", *TARGET, "energy_hartree"]].assign(excitation_ev=gaps)


def _drop(margin: pd.DataFrame, tables: Tables) -> None:
    gone = set(margin[_STATE].itertuples(index=False, name=None))
    for name, table in list(tables.items()):
        for end in () if name in _EVIDENCE or name.startswith("_") else ("", "_a", "_b"):
            keys = [f"{k}{end}" if f"{k}{end}" in table else k for k in SYMMETRY] + [f"root{end}"]
            if set(keys) <= set(table):
                states = table[keys].itertuples(index=False, name=None)
                table = tables[name] = table[np.array([s not in gone for s in states], bool)]
    tables[MARGIN.name] = margin


def _deviations(limit: Asymptote, last: pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame(limit.states, columns=_STATE).merge(last, on=_STATE)
    energies = rows["energy_hartree"]
    deviations = HARTREE_IN_EV * (energies - energies.median())
    return rows[["point", *TARGET, "energy_hartree"]].assign(
        limit=limit.name, deviation_ev=deviations, meets=deviations.abs() <= APART * HARTREE_IN_EV
    )


def _doubt(apart: pd.DataFrame, tables: Tables) -> None:
    keys, correlated = ["point", *TARGET], tables["correlated"]
    words = [
        in_words([("apart", {"limit": row["limit"], "gap": row["deviation_ev"] / HARTREE_IN_EV})])
        for row in apart.to_dict("records")
    ]
    described = apart[keys].assign(kind=str(Kind.LIMIT), description=words)
    tables["correlated_doubts"] = pd.concat([tables["correlated_doubts"], described])
    new = correlated.set_index(keys).index.isin(apart.set_index(keys).index)
    new &= ~correlated["doubts"].str.contains(Kind.LIMIT).to_numpy()
    correlated.loc[new, "doubts"] = (correlated["doubts"] + f" {Kind.LIMIT}").str.strip()
