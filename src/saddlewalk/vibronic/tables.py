"""The tables of a diatomic's levels and bands, from its curves. This computes no chemistry."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan, nan

import numpy as np
import pandas as pd

from saddlewalk.arrays import HARTREE_IN_WAVENUMBERS, Array
from saddlewalk.hamiltonian.symmetry import ABELIAN_SUBGROUP
from saddlewalk.inputs.settings import SHARED
from saddlewalk.properties.curves import CORRELATED, STATE_SPECIFIC, all_curves, poorly_shared
from saddlewalk.properties.declaration import Scan, Tables
from saddlewalk.tables import OF_PAIR, OF_STATE, TARGET, Row, Table, counts, numbers, texts
from saddlewalk.vibronic.bands import emission, reached_components, transition_dipole
from saddlewalk.vibronic.curves import BARRIER, Curve, curves_of
from saddlewalk.vibronic.levels import Levels, common_mesh, no_levels, solve
from saddlewalk.vibronic.lifetimes import Decay, in_words
from saddlewalk.vibronic.potential import SAFETY

_ONE_LEVEL = 1e-5  # hartree; two components of a level agree better at every point

_LEVELS = Table(
    "vibrational_levels",
    (
        *OF_STATE,
        *counts("v"),
        *numbers("g_per_cm", "b_per_cm", "lifetime_ns", "g_error_per_cm", "energy_hartree"),
        *texts("method", "note"),
    ),
)
_BANDS = Table(
    "bands",
    (
        *OF_PAIR[:3],
        *counts("v_a"),
        *OF_PAIR[3:],
        *counts("v_b"),
        *numbers("wavenumber_per_cm", "franck_condon", "einstein_a_per_s"),
    ),
)
TABLES = (_LEVELS, _BANDS)


def vibronic_tables(scan: Scan, group: str, tables: Tables) -> Tables:
    """Return the levels and the bands of the best curves, and `constants` completed for all."""
    mass, made, constants = scan.reduced_mass, {}, {}
    states = tables["states"][TARGET].drop_duplicates().itertuples(index=False, name=None)
    order = {state: k for k, state in enumerate(states)}
    for family, rows in all_curves(tables).groupby("family", sort=False):
        curves = sorted(curves_of(scan, rows), key=lambda curve: order.get(curve.state, 0))
        wells = [curve.potential for curve in curves if curve.potential]
        mesh = common_mesh(wells, mass) if wells else np.zeros(0)
        levels = {
            c: solve(c.potential, mass, mesh) if c.potential else no_levels(mesh) for c in curves
        }
        for curve, own in levels.items():
            constants[*curve.state, _method(curve)] = _constants(curve, own, mass)
        if family == (CORRELATED if CORRELATED in tables else STATE_SPECIFIC):
            made = _levels_and_bands(scan, group, tables, levels, mesh)
    table = tables["constants"]
    added = pd.DataFrame([constants[tuple(key)] for key in table[[*TARGET, "method"]].to_numpy()])
    return made | {"constants": table.assign(**added)}


def _method(curve: Curve) -> str:
    return str(curve.rows["method"].dropna().iloc[0])


def _constants(curve: Curve, levels: Levels, mass: float) -> Row:
    """Return what needs the whole well. A constant is withheld if its error exceeds it."""
    if not (potential := curve.potential):
        return {"levels_note": curve.why_no_levels()}
    rotation, notes = potential.rotation(mass), [curve.what_limits(levels, mass)]
    spread = np.abs([rival.rotation(mass) - rotation for rival in potential.rivals]).max(axis=0)
    values = dict(zip(("b_e", "alpha_e"), zip(rotation, SAFETY * spread, strict=True), strict=True))
    depth, error = values["d_e"] = potential.depth() if curve.reaches_last_point else (nan, nan)
    if not curve.reaches_last_point:
        notes.append("Dₑ needs a curve that is sound out to where it is flat.")
    elif isnan(depth):
        notes.append("Dₑ needs three last points where the curve is flat.")
    elif len(levels.energies):
        zero_point = levels.energies[0] - potential.minimum.energy
        values["d_0"] = depth - zero_point, error + levels.errors[0]
    return {"levels_note": " ".join(notes)} | {
        f"{name}{part}_per_cm": HARTREE_IN_WAVENUMBERS * number
        for name, (value, error) in values.items()
        for part, number in (("", value), ("_error", error))
        if error < abs(value)
    }


def _levels_and_bands(
    scan: Scan, group: str, tables: Tables, levels: dict[Curve, Levels], mesh: Array
) -> Tables:
    is_correlated = CORRELATED in tables
    dipoles = _sound_dipoles(tables)
    rows: dict[str, list[Row]] = {_LEVELS.name: [], _BANDS.name: []}
    for upper, above in ((curve, own) for curve, own in levels.items() if len(own.energies)):
        lacking, unasked = [*_lacking_roots(upper, [*levels])], _unasked(upper, [*levels], tables)
        decays = [Decay(unknown=[*lacking], unasked=unasked) for _ in above.energies]
        for lower, below in levels.items():
            floor = np.fmin.reduce(lower.energies, initial=np.inf)
            # A state that was found nowhere may lie anywhere.
            reachable = np.flatnonzero((above.energies > floor) | np.isinf(floor))
            if not len(reachable) or _are_one_level(upper, lower):
                continue
            if lower.state[0] != upper.state[0]:
                rates = np.full((len(above.energies), len(below.energies)), nan)
                for v in reachable:
                    decays[v].forbidden.append(lower.state)
            else:
                dipole = transition_dipole(scan.grid, dipoles, upper, lower, mesh)
                reached = reached_components(group, upper.state[1], lower.state[1])
                rates, unlisted = emission(above, below, floor, dipole, reached)
                for v in reachable:
                    decays[v].add(lower.state, rates[v].sum(), unlisted[v])
                if _lacks_partner(group, lower, [*levels], tables["states"]):
                    for v in reachable:
                        name = in_words(lower.state)
                        decays[v].unknown.append(f"the other component of {name} is not asked for")
            rows[_BANDS.name] += _band_rows(upper, above, lower, below, rates)
        rows[_LEVELS.name] += _level_rows(upper, above, decays, scan.followed or is_correlated)
    return {name: pd.DataFrame(own) for name, own in rows.items() if own}


def _sound_dipoles(tables: Tables) -> pd.DataFrame:
    """Return the transitions that go with the best energies, less those in doubtful orbitals."""
    name = "correlated_transitions" if CORRELATED in tables else "transitions"
    table, poor = tables.get(name, pd.DataFrame()), poorly_shared(tables)
    sound = [
        row.get("orbitals") != SHARED
        or poor.isdisjoint((row["point"], row["multiplicity"], row[f"irrep_{s}"]) for s in "ab")
        for row in table.to_dict("records")
    ]
    return table.loc[sound]


def _are_one_level(a: Curve, b: Curve) -> bool:
    gaps = abs(a.energies - b.energies)
    alike = a.state[0] == b.state[0] and not np.isnan(gaps).all()
    return alike and bool(np.nanmax(gaps) < _ONE_LEVEL)


def _lacking_roots(upper: Curve, curves: list[Curve]) -> Iterator[str]:
    """Name the roots of this spin that lie below one of the campaign's, but are not in it."""
    present = {curve.state for curve in curves}
    for multiplicity, irrep, root, _ in sorted(present):
        for lower in ((multiplicity, irrep, k, "") for k in range(1, root)):
            if multiplicity == upper.state[0] and lower not in present:
                yield f"{in_words(lower)} is not asked for"


def _unasked(upper: Curve, curves: list[Curve], tables: Tables) -> list[str]:
    """Return the other irreps in which the response finds a lower state, at the minimum."""
    if "negative_excitations" not in (table := tables.get("stability", pd.DataFrame())):
        return []
    there = table[["point", *TARGET]].eq([upper.rows.index[upper.lowest], *upper.state])
    found = table.loc[there.all(axis=1) & (table["negative_excitations"] > 0), "towards"]
    present = {curve.state[:2] for curve in curves}
    return [irrep for irrep in found if (upper.state[0], irrep) not in present]


def _lacks_partner(group: str, curve: Curve, curves: list[Curve], states: pd.DataFrame) -> bool:
    """Tell whether a curve is one of the two components of a level, and the only one here."""
    if group in ABELIAN_SUBGROUP or "level_size" not in states:
        return False
    sizes = states.loc[states[TARGET].eq(list(curve.state)).all(axis=1), "level_size"]
    return bool(sizes.median() > sum(_are_one_level(curve, other) for other in curves))


def _band_rows(upper: Curve, above: Levels, lower: Curve, below: Levels, rates: Array) -> list[Row]:
    names = (f"{name}_{end}" for end in "ab" for name in TARGET)
    pair = dict(zip(names, (*upper.state, *lower.state), strict=True))
    gaps = HARTREE_IN_WAVENUMBERS * (above.energies[:, None] - below.energies)
    factors = np.square(above.waves.T @ below.waves)
    return [
        pair | {"v_a": j, "v_b": k, "wavenumber_per_cm": gaps[j, k]}
        | {"franck_condon": factors[j, k], "einstein_a_per_s": rates[j, k]}
        for j, k in np.argwhere(gaps > 0)
    ]  # fmt: skip


def _level_rows(curve: Curve, levels: Levels, decays: list[Decay], followed: bool) -> Iterator[Row]:
    assert curve.potential
    rim = curve.potential.distances[curve.potential.rims[1]]
    beyond = np.nanmin(curve.energies[curve.distances >= rim])
    for v, (energy, decay) in enumerate(zip(levels.energies, decays, strict=True)):
        lifetime, note = decay.lifetime(v)
        note += " It can tunnel out of its well." * bool(energy > beyond + BARRIER)
        note += " The solutions were not followed, so a jump may go unseen." * (not followed)
        yield dict(zip(TARGET, curve.state, strict=True)) | {
            "v": v, "energy_hartree": energy, "lifetime_ns": lifetime, "note": note.strip(),
            "g_per_cm": HARTREE_IN_WAVENUMBERS * (energy - curve.potential.minimum.energy),
            "g_error_per_cm": HARTREE_IN_WAVENUMBERS * levels.errors[v],
            "b_per_cm": HARTREE_IN_WAVENUMBERS * levels.rotation[v], "method": _method(curve),
        }  # fmt: skip
