"""Where a correlated curve is rough, without full CI to compare it with.

The exact curve has sharp features of its own, so the test is on the correction, which should be
smooth. Two kinds of orbitals are two independent calculations: where their difference is smooth,
one that is known to be continuous vouches for the other.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from saddlewalk.analysis.branches import Grid
from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.inputs.settings import OWN

VISIBLE = 0.05 / HARTREE_IN_EV  # an error that shows in a printed curve
# A step in a curve leaves half its height as the residual on each side. So much can also come from
# interpolating a large correction, and counts only where the wavefunctions are known to change.
_VISIBLE_AT_A_BREAK = 0.02 / HARTREE_IN_EV
_CUBIC = 4  # points that fix the curve from which a fifth one may deviate


def roughness(rows: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    """Judge the rows of one sector.

    Args:
        rows: With ``at_break``, where the wavefunction jumps on the way to a neighbour; and
            ``exchanges``, where the last root mixes with one that was not asked for.

    Returns:
        For each row its ``kink`` in hartree, or 0; and whether the other kind ``vouches`` for it.
    """
    rows = rows.assign(shift=rows["energy_hartree"] - rows["uncorrelated"], index=rows.index)
    names = ["shift", "energy_hartree", "at_break", "exchanges", "index"]
    table = rows.pivot(index="point", columns=["orbitals", "root", "state"], values=names)
    kinds, parts = list(dict.fromkeys(rows["orbitals"])), []
    for line, places in _lines(grid):
        along = table.loc[line].astype(float)
        for kind, other in zip(kinds, kinds[::-1], strict=True):
            shifts, energies, at_break, exchanges, index = (
                along[n, kind].to_numpy() for n in names
            )
            each = residuals(places, shifts)
            # At an avoided crossing the states exchange corrections, and the sum stays smooth.
            is_rough = (each > VISIBLE) & (
                residuals(places, shifts.sum(1, keepdims=True)) > VISIBLE
            )
            if kind != OWN:
                is_rough &= ~_within_reach(exchanges.any(axis=1))[:, None]
            is_rough |= at_break.any(axis=1, keepdims=True) & (each > _VISIBLE_AT_A_BREAK)
            gaps = residuals(places, energies - along["energy_hartree", other].to_numpy())
            vouches = (gaps < _VISIBLE_AT_A_BREAK) & (along["at_break", other].to_numpy() == 0)
            vouches &= other != kind
            columns = {"kink": np.where(is_rough & ~vouches, each, 0), "vouches": vouches}
            flat = {name: values.ravel() for name, values in columns.items()}
            parts.append(pd.DataFrame(flat, index.ravel().astype(int)))
    return pd.concat(parts).groupby(level=0).agg({"kink": "max", "vouches": "all"})


def _within_reach(steps: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the points whose cubic spans one of these steps, each known by its later point."""
    return np.array(
        [steps[max(k - 1, 0) : max(k + 3, _CUBIC + 1)].any() for k in range(len(steps))]
    )


def _lines(grid: Grid) -> Iterator[tuple[list[int], Array]]:
    """Yield each line of points along which one variable grows, with its values."""
    for variable in (name for name in grid.values[0] if len({v[name] for v in grid.values}) > 1):
        lines = defaultdict(list)
        for position in grid.order:
            held = tuple(v for name, v in sorted(grid.values[position].items()) if name != variable)
            lines[held].append(position)
        for line in lines.values():
            yield line, np.array([grid.values[position][variable] for position in line])


def residuals(places: Array, curves: Array) -> Array:
    """Return how far each value of some columns lies from the cubic through its four neighbours.

    It is NaN for the first and the last, for NaN, and where there are too few to tell.
    """
    result = np.full(curves.shape, np.nan)
    for values, column in zip(curves.T, result.T, strict=True):
        known = np.flatnonzero(~np.isnan(values))
        for k in range(1, len(known) - 1) if len(known) > _CUBIC else ():
            first = min(max(k - _CUBIC // 2, 0), len(known) - _CUBIC - 1)
            others, at = np.delete(known[first : first + _CUBIC + 1], k - first), known[k]
            cubic = np.polynomial.Polynomial.fit(places[others], values[others], _CUBIC - 1)
            column[at] = abs(values[at] - cubic(places[at]))
    return result
