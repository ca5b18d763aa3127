"""Which stretch of a state's curve can be trusted to give levels, and what limits them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, isnan

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from saddlewalk.analysis.diatomic import FEWEST_POINTS
from saddlewalk.analysis.doubts import Identity
from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.properties.constants import lowest_dip
from saddlewalk.properties.curves import sound_rows
from saddlewalk.properties.declaration import Scan
from saddlewalk.tables import TARGET
from saddlewalk.vibronic.levels import Levels, next_energy, range_for
from saddlewalk.vibronic.potential import Potential

Flags = NDArray[np.bool_]
State = tuple[int, str, int, str]  # as `TARGET`
BARRIER = 5e-6  # hartree, about 1 cm⁻¹; a curve that falls by less beyond its rim is flat


@dataclass(frozen=True, eq=False)
class Curve:
    """One state by one method. Its ``rows`` are those of all points, by ascending distance."""

    state: State
    rows: pd.DataFrame
    distances: Array

    @cached_property
    def energies(self) -> Array:
        return np.asarray(self.rows["energy_hartree"].where(sound_rows(self.rows)), float)

    @cached_property
    def smooth_steps(self) -> Flags:
        """For each step, whether both its points are beyond doubt, and on one branch."""
        sound = ~np.isnan(self.energies) & self.rows["identity"].ne(Identity.DOUBTFUL).to_numpy()
        branches = self.rows.reindex(columns=["branch"])["branch"].fillna(-1).to_numpy()
        return np.asarray(sound[:-1] & sound[1:] & (branches[:-1] == branches[1:]))

    @cached_property
    def lowest(self) -> int | None:
        return lowest_dip(pd.Series(self.energies))

    @cached_property
    def potential(self) -> Potential | None:
        """The smooth stretch around the lowest minimum, if it has enough points."""
        if (lowest := self.lowest) is None or not self.smooth_steps[lowest - 1 : lowest + 1].all():
            return None
        own = stretch(self.smooth_steps, lowest)
        if own.stop - own.start < FEWEST_POINTS:
            return None
        return Potential(self.distances[own], self.energies[own], lowest - own.start)

    @property
    def reaches_last_point(self) -> bool:
        return self.lowest is not None and bool(self.smooth_steps[self.lowest :].all())

    def why_no_levels(self) -> str:
        if self.lowest is None:
            return "No levels: the scan brackets no minimum."
        if self.smooth_steps[self.lowest - 1 : self.lowest + 1].all():
            return f"No levels: fewer than {FEWEST_POINTS} sound points surround the minimum."
        return "No levels: the curve has a jump or a doubt at its minimum."

    def what_limits(self, levels: Levels, mass: float) -> str:
        """Say why the next level is missing, and what would give it."""
        potential, following = self.potential, f"v = {len(levels.energies)}"
        assert potential
        if levels.coarse:
            return f"The points are too far apart for {following}; add some in between."
        first, last = potential.distances[[0, -1]]
        energy, rim = next_energy(potential, mass, levels), potential.rims[1]
        inner, outer = range_for(energy, potential, mass)
        short = [not inner >= first, not outer <= last]
        cuts = zip((first, last), self.distances[[0, -1]], short, strict=True)
        if flaws := [_length(end) for end, scanned, needed in cuts if needed and end != scanned]:
            return f"A jump or a doubt beyond {' and '.join(flaws)} cuts off {following}."
        if min(energy, potential.energies[rim]) - potential.energies[-1] > BARRIER and not short[0]:
            return f"The barrier at {_length(potential.distances[rim])} does not hold {following}."
        if isnan(outer) and not isnan(potential.depth()[0]):
            return f"If {following} is bound at all, it needs a much longer scan."
        ways = [f"inwards{_goal(inner, floor)}"] * short[0]
        ways += [f"outwards{_goal(outer, ceil)}"] * short[1]
        return f"For {following}, extend the scan {' and '.join(ways) or 'a little at both ends'}."


def curves_of(scan: Scan, rows: pd.DataFrame) -> list[Curve]:
    """Return each state's curve from the rows of one family of methods."""
    distances = scan.distances
    return [
        Curve(state, own.set_index("point").reindex(distances.index), distances.to_numpy())
        for state, own in rows.groupby(TARGET, sort=False)
    ]


def stretch(smooth_steps: Flags, point: int) -> slice:
    """Return the points that smooth steps join to this one."""
    pieces = np.cumsum([False, *~smooth_steps])
    joined = np.flatnonzero(pieces == pieces[point])
    return slice(int(joined[0]), int(joined[-1]) + 1)


def _length(bohr: float) -> str:
    return f"{bohr * BOHR_IN_ANGSTROM:.2f} Å ({bohr:.2f} bohr)"


def _goal(bohr: float, rounded: Callable[[float], int]) -> str:
    return "" if isnan(bohr) else f" to about {_length(rounded(20 * bohr) / 20)}"
