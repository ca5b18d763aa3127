"""The spectroscopic constants of each curve of a diatomic."""

from __future__ import annotations

from collections.abc import Iterator
from math import nan

import pandas as pd

from saddlewalk.analysis.diatomic import FEWEST_POINTS, fit_constants
from saddlewalk.arrays import BOHR_IN_ANGSTROM, HARTREE_IN_WAVENUMBERS
from saddlewalk.properties.curves import (
    CORRELATED,
    STATE_SPECIFIC,
    all_curves,
    ground_curve,
    sound_rows,
)
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.properties.references import FULL_CI, NEVPT2
from saddlewalk.tables import (
    OF_STATE,
    TARGET,
    Row,
    Table,
    counts,
    numbers,
    texts,
)

_QUANTITIES = {  # in the order of `Constants`: name, unit, and that unit per atomic unit
    "distance": ("r_e", "angstrom", BOHR_IN_ANGSTROM),
    "energy": ("minimum", "hartree", 1.0),
    "frequency": ("omega_e", "per_cm", HARTREE_IN_WAVENUMBERS),
    "anharmonicity": ("omega_e_x_e", "per_cm", HARTREE_IN_WAVENUMBERS),
}
_VALUES = [
    f"{name}{part}_{unit}"
    for name, unit, _ in (*_QUANTITIES.values(), ("t_e", "per_cm", HARTREE_IN_WAVENUMBERS))
    for part in ("", "_error")
]
_OF_WHOLE_WELL = [  # filled in with the vibrational levels
    f"{name}{part}_per_cm" for name in ("d_e", "d_0", "b_e", "alpha_e") for part in ("", "_error")
]
_SHALLOW = 1e-7  # hartree; a dip of this size may be noise on an asymptote


_CONSTANTS = Table(
    "constants",
    (
        *OF_STATE,
        *texts("method"),
        *numbers(*_VALUES),
        *counts("points"),
        *texts("note"),
        *numbers(*_OF_WHOLE_WELL),
        *texts("levels_note"),
    ),
)


def _add_table(scan: Scan, tables: Tables) -> None:
    if scan.is_diatomic:
        tables["constants"] = _constants(scan, all_curves(tables), _ground_terms(tables))


def _ground_terms(tables: Tables) -> list[Row]:
    """Return the states whose minimum is the ground state's: itself, and any name for it."""
    if "_judged" not in tables:
        return []
    lowest = ground_curve(tables).nsmallest(1, "energy")[["point", "solution"]]
    return list(tables["_judged"].query("found").merge(lowest)[TARGET].to_dict("records"))


def _constants(scan: Scan, curves: pd.DataFrame, ground: list[Row]) -> pd.DataFrame:
    """State averages are left out: nothing shows that they are continuous."""
    mass, distances = scan.reduced_mass, scan.distances
    points = distances.index
    rows: list[Row] = []
    for family in (STATE_SPECIFIC, NEVPT2, FULL_CI, CORRELATED):
        own, found = curves[curves["family"] == family], []
        for term, curve in own.groupby(TARGET, sort=False):
            along = curve.assign(sound=sound_rows(curve)).set_index("point").reindex(points)
            along = along.assign(distance=distances, sound=along["sound"].eq(True))
            followed = family in (FULL_CI, CORRELATED) or scan.followed
            which = dict(zip(TARGET, term, strict=True)) | {"method": curve["method"].iloc[0]}
            found.append(which | _fitted(along.reset_index(drop=True), mass, followed))
        if family == CORRELATED and len(own):  # correlation may make another state the lowest
            lowest = own[own["excitation_ev"] == 0].nsmallest(1, "energy_hartree")
            ground = list(lowest[TARGET].to_dict("records"))
        rows += _with_term_values(found, ground)
    return pd.DataFrame(rows, columns=[*(column.name for column in _CONSTANTS.columns), "state"])


def lowest_dip(energies: pd.Series) -> int | None:
    """Return the label of the lowest point that lies below both its neighbours, if any does."""
    rises = pd.concat([energies.shift(k) - energies for k in (-1, 1)], axis=1)
    dips = energies[(rises >= 0).all(axis=1) & (rises.sum(axis=1) > _SHALLOW)]
    return None if dips.empty else int(dips.idxmin())


def _fitted(curve: pd.DataFrame, mass: float, followed: bool) -> Row:
    """Return the constants of a curve that is ordered by distance, or a note on why not."""
    if (lowest := lowest_dip(curve["energy_hartree"])) is None:
        return {"note": "The scan brackets no minimum. If the state is bound, extend the scan."}
    near = f"near {curve['distance'][lowest] * BOHR_IN_ANGSTROM:.3f} Å"
    branches = curve.get("branch", pd.Series(nan, curve.index)).fillna(-1)
    smooth = curve["sound"] & (branches == branches[lowest])
    stretch = curve[smooth & ((~smooth).cumsum() == (~smooth).cumsum()[lowest])]
    if not curve["sound"].loc[lowest - 1 : lowest + 1].all():
        return {"note": f"The minimum {near} rests on a point where the state is missing."}
    if not smooth.loc[lowest - 1 : lowest + 1].all():
        return {"note": f"The curve jumps between branches at its minimum, {near}."}
    if len(stretch) < FEWEST_POINTS:
        count = f"Only {len(stretch)} sound points of one branch surround the minimum {near}"
        return {"note": f"{count}; {FEWEST_POINTS} are needed. Add points there."}
    arrays = (stretch[name].to_numpy(float) for name in ("distance", "energy_hartree"))
    if not (fit := fit_constants(next(arrays), next(arrays), lowest - stretch.index[0], mass)):
        return {"note": f"The points {near} are too coarse or too rough for a fit. Add more."}
    row: Row = {"points": fit.points}
    for (name, unit, factor), value, error in zip(_QUANTITIES.values(), *fit[:2], strict=True):
        row |= {f"{name}_{unit}": value * factor, f"{name}_error_{unit}": error * factor}
    notes = list(_caveats(curve, lowest, followed))
    if fit.errors.anharmonicity > abs(fit.values.anharmonicity):
        row["omega_e_x_e_per_cm"] = nan
        notes.append("The uncertainty of ωₑxₑ exceeds its value; add points near the minimum.")
    return row | {"note": " ".join(notes)}


def _caveats(curve: pd.DataFrame, lowest: int, followed: bool) -> Iterator[str]:
    if (curve["identity"].loc[lowest - 1 : lowest + 1] == "doubtful").any():
        yield "The state is doubtful at the minimum."
    if curve.loc[curve["sound"], "energy_hartree"].min() < curve["energy_hartree"][lowest]:
        yield "This is a local minimum."
    if not followed:
        yield "The solutions were not followed, so a jump may go unseen."


def _with_term_values(rows: list[Row], terms: list[Row]) -> list[Row]:
    """Add T_e, from the minimum of the ground state, if that was asked for and has one."""
    ground = next((row for row in rows if {key: row[key] for key in TARGET} in terms), {})
    for row in (row for row in rows if "minimum_hartree" in row):
        if "minimum_hartree" in ground:
            error = row["minimum_error_hartree"] + ground["minimum_error_hartree"]
            row["t_e_per_cm"] = HARTREE_IN_WAVENUMBERS * (
                row["minimum_hartree"] - ground["minimum_hartree"]
            )
            row["t_e_error_per_cm"] = 0.0 if row is ground else HARTREE_IN_WAVENUMBERS * error
        else:
            row["note"] = f"{row['note']} Tₑ needs the minimum of the ground state.".strip()
    return rows


PROPERTY = Property((_CONSTANTS,), of_scan=_add_table)
