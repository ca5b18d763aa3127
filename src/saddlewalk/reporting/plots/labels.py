"""Putting each curve's label beside it, where it covers nothing and fits no other curve better.

The panel is treated as a picture with one cell for each point, 1/72 inch.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text
from numpy.typing import NDArray
from scipy import ndimage

from saddlewalk.arrays import Array, IntArray
from saddlewalk.reporting.fonts import lend_fonts

Cells = NDArray[np.bool_]

_BESIDE = 4  # points from its curve; a label further off gets a leader
_CLEAR = 5  # points by which other curves should be further off than a label's own
_COVERING = 4  # the cost of each cell of a curve under a label, beside that of a point of distance
_LEADER = 12  # the cost of needing one
_TO_THE_WELL = 0.02  # the cost of a point of distance from the curve's lowest place


class Labelled(NamedTuple):
    """A curve in data coordinates, shape (points, 2), with its text for Matplotlib."""

    points: Array
    text: str
    colour: Any


def place_labels(
    panel: Axes, curves: list[Labelled], size: float, avoided: Sequence[Array] = ()
) -> None:
    """Label the curves, the most crowded first. The figure's layout must be final.

    Args:
        avoided: Further lines, which have no label.
    """
    scale = 72 / panel.figure.dpi
    shape = tuple(int(side * scale) for side in panel.bbox.size)
    drawn = [(curve, _cells(panel, curve.points, shape)) for curve in curves]
    drawn = [(curve, cells) for curve, cells in drawn if cells.any()]
    every = sum((cells for _, cells in drawn), np.zeros(shape, int))
    every += sum(_cells(panel, line, shape) for line in avoided)
    rooms = [_distance(every > cells) for _, cells in drawn]  # from the other curves
    taken = np.zeros(shape, bool)

    def to_data(cell: IntArray) -> Array:
        return panel.transData.inverted().transform(panel.bbox.p0 + (cell + 0.5) / scale)

    for k in sorted(range(len(drawn)), key=lambda k: np.quantile(rooms[k][drawn[k][1]], 0.9)):
        curve, cells = drawn[k]
        label = panel.text(
            0, 0, curve.text, color=curve.colour, size=size, ha="center", va="center"
        )
        lend_fonts(label)
        box = 2 * np.ceil(np.multiply(label.get_window_extent().size, scale / 2)).astype(int) + 1
        centre, anchor = _best_place(cells, every > 0, rooms[k], taken, box)
        label.set_position(tuple(to_data(centre)))
        low = np.maximum(centre - box // 2, 0)
        covered = np.s_[low[0] : low[0] + box[0], low[1] : low[1] + box[1]]
        taken[covered] = True
        if every[covered].any():
            _back_with_white(label)
        if anchor is not None:
            edge = np.clip(anchor, centre - box // 2 + 1, centre + box // 2 - 1)
            panel.plot(*np.transpose([to_data(edge), to_data(anchor)]), color="0.3", lw=0.3)
            taken[*np.linspace(edge, anchor, max(shape)).round().astype(int).T] = True


def _back_with_white(label: Text) -> None:
    label.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.9})


def _cells(panel: Axes, points: Array, shape: tuple[int, ...]) -> Cells:
    """Return which cells a line passes through."""
    places = (panel.transData.transform(points) - panel.bbox.p0) * 72 / panel.figure.dpi
    steps = np.linspace(0, 1, 12)[:, None, None]
    places = np.concatenate(places[:-1] * (1 - steps) + places[1:] * steps)
    inside = ((places >= 0) & (places < shape)).all(axis=1)  # and not NaN
    cells = np.zeros(shape, bool)
    cells[*places[inside].astype(int).T] = True
    return cells


def _distance(cells: Cells) -> Array:
    return ndimage.distance_transform_edt(~cells) if cells.any() else np.full(cells.shape, 1e3)


def _best_place(
    own: Cells, every: Cells, room: Array, taken: Cells, box: IntArray
) -> tuple[IntArray, IntArray | None]:
    """Return the centre of a label, and the place on its curve for a leader, if it needs one."""
    covering = ndimage.uniform_filter(every.astype(float), box) * box.prod()
    blocked = ndimage.maximum_filter(taken, box + 2, mode="constant", cval=True)
    cost = _COVERING * covering.round() + 1e6 * blocked
    near, others = (ndimage.minimum_filter(values, box) for values in (_distance(own), room))
    places, grid = np.argwhere(own), np.moveaxis(np.indices(own.shape), 0, -1)
    well = places[places[:, 1] == places[:, 1].min()].mean(axis=0)
    beside = near + 3 * np.maximum(near + _CLEAR - others, 0)
    beside += _TO_THE_WELL * np.linalg.norm(grid - well, axis=-1)
    beside[(near > _BESIDE) | (others < near + _CLEAR / 2)] = np.inf
    # A leader ends where the curve stands most alone.
    ends = own & (room >= min(_CLEAR, 0.8 * room[own].max()))
    length, nearest = ndimage.distance_transform_edt(~ends, return_indices=True)
    reach = ndimage.minimum_filter(length, box)
    led = _LEADER + abs(reach - _BESIDE) / 2 + 3 * np.maximum(2 - others, 0)
    centre = np.unravel_index((cost + np.minimum(beside, led)).round(6).argmin(), own.shape)
    return np.array(centre), None if beside[centre] <= led[centre] else nearest[:, *centre]
