"""The state-specific and the reference curves of a scan, as one table."""

from __future__ import annotations

from math import nan

import pandas as pd

from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.ground import ground_state
from saddlewalk.inputs.settings import OWN
from saddlewalk.properties.declaration import Tables
from saddlewalk.tables import FOUND, SYMMETRY, TARGET

STATE_SPECIFIC, CORRELATED = "state-specific", "correlated"


def all_curves(tables: Tables) -> pd.DataFrame:
    """Return the rows of `states`, `references` and `correlated`, told apart by ``method``.

    The correlated ones, whose method may differ by symmetry, have one ``family``.
    """
    states = tables["states"]
    # A state whose jobs all failed has no energy.
    curves = states.assign(method=STATE_SPECIFIC, energy_hartree=states.get("energy_hartree", nan))
    parts = [part for part in (curves, tables.get("references")) if part is not None]
    parts = [part.assign(family=part["method"]) for part in parts]
    if (rows := tables.get(CORRELATED)) is not None:
        identity = rows["doubts"].eq("").map({True: Identity.CONFIRMED, False: Identity.DOUBTFUL})
        parts.append(rows.assign(family=CORRELATED, identity=identity.astype(str)))
    return pd.concat(parts, ignore_index=True)


def best_curves(tables: Tables) -> pd.DataFrame:
    """Return the correlated rows of ``all_curves`` if there are any, or else the state-specific.

    ``common_energy`` is the same for all components of a level, and NaN for a missing state.
    """
    curves = all_curves(tables)
    rows = curves[curves["family"] == (CORRELATED if CORRELATED in tables else STATE_SPECIFIC)]
    energies = rows["energy_hartree"]
    common = rows.get("level_energy_hartree", energies).fillna(energies)
    return rows.assign(common_energy=common.where(sound_rows(rows)))


def poorly_shared(tables: Tables) -> set[tuple[int, int, str]]:
    """Return each point and symmetry with an energy of its own, but shared orbitals in doubt.

    Its rows in `correlated` then have no such doubt, though matrix elements may rest on them.
    """
    if "_average" not in tables or CORRELATED not in tables:
        return set()
    own = tables[CORRELATED].loc[tables[CORRELATED]["orbitals"] == OWN, ["point", *SYMMETRY]]
    poor = tables["_average"].query("jumped or not converged or lost != ''")
    return set(own.merge(poor)[["point", *SYMMETRY]].itertuples(index=False, name=None))


def ground_curve(tables: Tables) -> pd.DataFrame:
    """Return the rows of `_judged` that are the ground state, at the points where it was found."""
    found = tables["_judged"][tables["_judged"]["found"]]
    lowest = ground_state(found.to_dict("records"), "energy") or {}
    return found[(found[TARGET] == [lowest.get(key) for key in TARGET]).all(axis=1)]


def sound_rows(curves: pd.DataFrame) -> pd.Series:
    """Tell which rows stand for their state. A reference has no identity."""
    fitting = curves["identity"].isin(FOUND) | curves["identity"].isna()
    return fitting & curves["energy_hartree"].notna()
