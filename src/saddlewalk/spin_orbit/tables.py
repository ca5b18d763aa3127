"""The tables of spin–orbit coupling, from the rows of all jobs. This computes no chemistry."""

from __future__ import annotations

import itertools
from collections import defaultdict
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from saddlewalk.arrays import HARTREE_IN_WAVENUMBERS, Array
from saddlewalk.inputs.settings import OWN, SHARED
from saddlewalk.properties.curves import CORRELATED, best_curves, poorly_shared
from saddlewalk.properties.declaration import Scan, Tables
from saddlewalk.properties.emission import einstein_a, lifetime_ns
from saddlewalk.properties.phases import Key, predecessors
from saddlewalk.spin_orbit.accuracy import too_heavy
from saddlewalk.spin_orbit.elements import Elements
from saddlewalk.spin_orbit.levels import line_strengths, solve, total_coupling
from saddlewalk.spin_orbit.rows import AT_CROSSINGS, AXIS, COMPONENTS, ELEMENTS, VALUES
from saddlewalk.spin_orbit.spin import can_couple
from saddlewalk.states import Goal
from saddlewalk.tables import (
    OF_PAIR,
    OF_STATE,
    SYMMETRY,
    TARGET,
    Row,
    Rows,
    Table,
    counts,
    flags,
    numbers,
    optional,
    texts,
)

INCOMPLETE, HEAVY, _AVERAGE = "incomplete", "heavy-element", "shared-orbitals"
_FORBIDDEN = 1e-12  # line strength, in atomic units; convergence leaves dipoles below its root
_UNCOUPLED = 1e-3 / HARTREE_IN_WAVENUMBERS  # a smaller coupling has no direction to pass on
_TAKES_PART = 0.01  # a state's weight in a level, from which its doubts are the level's

_LEVELS = Table(
    "spin_orbit",
    (
        *counts("level"),
        *numbers("energy_hartree", "excitation_per_cm"),
        *counts("degeneracy"),
        *optional(*numbers("omega")),
        *OF_STATE,
        *numbers("weight", "lifetime_ns"),
        *texts("orbitals", "doubts"),
    ),
)
_COUPLINGS = Table(
    "spin_orbit_couplings",
    (*OF_PAIR, *numbers("coupling_per_cm"), *flags("continuous"), *texts("doubts")),
)
_TRANSITIONS = Table(
    "spin_orbit_transitions",
    (
        *counts("level_a", "level_b"),
        *numbers("wavenumber_per_cm", "oscillator_strength", "einstein_a_per_s"),
    ),
)
TABLES = (_LEVELS, _COUPLINGS, _TRANSITIONS)

_State = tuple[int, str, int, str]  # as `TARGET`


class _Point(NamedTuple):
    """The spatial components at one scan point, each by its state."""

    position: int
    states: list[_State]
    elements: Elements
    axis: Array

    def key(self, state: _State) -> Key:
        return self.position, *state[:2], Goal(*state[2:])


def spin_orbit_tables(scan: Scan, tables: Tables) -> Tables:
    """Return the new tables, and `crossings` with its couplings.

    Couplings need one kind of orbitals on both sides: shared ones, if any symmetry has them.
    """
    best, rows = best_curves(tables), defaultdict(list)
    kind = SHARED if SHARED in set(best.get("orbitals", ())) else OWN
    best = _with_further_doubts(best, scan, poorly_shared(tables) if kind == SHARED else set())
    points = _points(scan, tables, kind)
    for point in points:
        own = best[best["point"] == point.position].set_index(TARGET)
        for name, row in _level_rows(point, own.to_dict("index"), kind):
            rows[name].append({"point": point.position} | row)
    mixing = tables.get("_correlated_mixing" if CORRELATED in tables else "_mixing", pd.DataFrame())
    mixing = mixing[mixing["orbitals"] == kind] if "orbitals" in mixing else mixing
    overlaps = tables.get("_continuity" if kind == OWN else "_shared_continuity", pd.DataFrame())
    rows[_COUPLINGS.name] = _coupling_rows(points, predecessors(mixing, overlaps), best)
    made = {
        name: pd.DataFrame(own).sort_values("point", kind="stable", ignore_index=True)
        for name, own in rows.items()
        if own
    }
    if AT_CROSSINGS in tables:
        both = ["point", "crossing"]
        made["crossings"] = tables["crossings"].merge(tables[AT_CROSSINGS], "left", both)
    return made


def _with_further_doubts(
    best: pd.DataFrame, scan: Scan, poor: set[tuple[int, int, str]]
) -> pd.DataFrame:
    heavy = [HEAVY] * bool(too_heavy(scan.symbols))
    rows = best[["doubts", "point", *SYMMETRY]].itertuples(index=False, name=None)
    words = ([*own.split(), *[_AVERAGE] * (tuple(key) in poor), *heavy] for own, *key in rows)
    return best.assign(doubts=[*map(" ".join, words)])


def _points(scan: Scan, tables: Tables, kind: str) -> list[_Point]:
    """Return the points that have any rows, each after the one that it continues."""
    if COMPONENTS not in tables:
        return []
    components, elements = (
        dict(list(tables[name][tables[name]["orbitals"] == kind].groupby("point")))
        for name in (COMPONENTS, ELEMENTS)
    )
    points = []
    for position in (k for k in scan.grid.order if k in components):
        own = components[position]
        values = elements[position][VALUES].to_numpy().T.reshape(-1, len(own), len(own))
        states = list(own[TARGET].itertuples(index=False, name=None))
        matrices = Elements(values[:3], values[3:6], values[6])
        points.append(_Point(position, states, matrices, own[AXIS].to_numpy()[0]))
    return points


def _level_rows(point: _Point, best: dict[_State, Row], kind: str) -> Rows:
    """Yield the levels and the lines between them. A state without an energy takes no part."""
    energies = np.array([best[state]["common_energy"] for state in point.states])
    if not len(known := np.flatnonzero(~np.isnan(energies))):
        return
    elements = Elements(*(matrix[..., known[:, None], known] for matrix in point.elements))
    states = [point.states[k] for k in known]
    spins, distinct = [state[0] for state in states], list(dict.fromkeys(states))
    # A name that is left out merely repeats another state.
    lacking = any(
        np.isnan(row["common_energy"]) or (state not in states and not state[3])
        for state, row in best.items()
    )
    levels = solve(elements, energies[known], spins, point.axis)
    strengths = line_strengths(levels, elements.dipole, spins)
    owners = np.repeat([distinct.index(state) for state in states], spins)
    for k, level in enumerate(levels):
        rate = 0.0
        for j, lower in enumerate(levels[:k]):
            if strengths[j, k] > _FORBIDDEN and (gap := level.energy - lower.energy) > 0:
                rate += (own := float(einstein_a(gap, strengths[j, k] / level.degeneracy)))
                yield _TRANSITIONS.name, {
                    "level_a": j + 1, "level_b": k + 1, "einstein_a_per_s": own,
                    "wavenumber_per_cm": HARTREE_IN_WAVENUMBERS * gap,
                    "oscillator_strength": 2 / 3 * gap * strengths[j, k] / lower.degeneracy,
                }  # fmt: skip
        weights = np.bincount(owners, np.square(abs(level.vectors)).mean(axis=1))
        present = (distinct[n] for n in np.flatnonzero(weights > _TAKES_PART))
        doubts = [word for state in present for word in best[state]["doubts"].split()]
        leading = int(weights.round(4).argmax())
        yield _LEVELS.name, dict(zip(TARGET, distinct[leading], strict=True)) | {
            "level": k + 1, "energy_hartree": level.energy, "degeneracy": level.degeneracy,
            "excitation_per_cm": HARTREE_IN_WAVENUMBERS * (level.energy - levels[0].energy),
            "weight": weights[leading], "lifetime_ns": nan if lacking else lifetime_ns(rate),
            "orbitals": kind, "doubts": " ".join(dict.fromkeys(doubts + [INCOMPLETE] * lacking)),
        } | ({"omega": level.omega} if point.axis.any() else {})  # fmt: skip


def _coupling_rows(
    points: list[_Point], links: dict[Key, tuple[Key, float]], best: pd.DataFrame
) -> list[Row]:
    """Give each coupling the sign that continues the one at the previous point.

    The elements of two states form a vector, whose length is the coupling. Once the states' signs
    are continuous, it is negative where that vector has turned round by passing through zero.
    """
    signs, directions, rows = dict[Key, float](), dict[tuple[Key, Key], Array](), []
    doubts = best.set_index(["point", *TARGET])["doubts"].str.split().to_dict()
    for point in points:
        members = {s: [s == other for other in point.states] for s in dict.fromkeys(point.states)}
        before = {}
        for key in map(point.key, members):
            origin, sign = links.get(key, (key, 1.0))
            signs[key], before[key] = sign * signs.get(origin, 1.0), origin
        for a, b in itertools.combinations_with_replacement(members, 2):
            if not can_couple(a[0], b[0]) or (a == b and sum(members[a]) == 1):
                continue
            pair = point.key(a), point.key(b)
            block = point.elements.coupling[:, members[a]][:, :, members[b]]
            vector = signs[pair[0]] * signs[pair[1]] * block.ravel()
            direction = directions.get((before[pair[0]], before[pair[1]]), np.zeros(0))
            continuous = len(direction) == len(vector)
            if not continuous:
                direction = np.zeros(len(vector))
            sign = 1.0
            if (length := np.linalg.norm(vector)) > _UNCOUPLED:
                leading = vector[abs(vector / length).round(4).argmax()] if a != b else 1.0
                sign = float(np.sign(vector @ direction or leading))
                direction = sign * vector / length
            directions[pair] = direction
            size = HARTREE_IN_WAVENUMBERS * total_coupling(block, a[0], b[0])
            ends = (f"{name}_{end}" for end in "ab" for name in TARGET)
            row = {"point": point.position, **dict(zip(ends, (*a, *b), strict=True))}
            words = (word for state in (a, b) for word in doubts[point.position, *state])
            row["doubts"] = " ".join(dict.fromkeys(words))
            rows.append(row | {"coupling_per_cm": sign * size, "continuous": continuous})
    return rows
